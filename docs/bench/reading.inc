.. table:: Reading a random graph with 10 edges for each vertex, on AMD EPYC (threads: 2)

   ======================  ===============  ================  ======  ===========
   File                    1,000,000 edges  10,000,000 edges  Growth  Peak memory
   ======================  ===============  ================  ======  ===========
   SNAP, no weights        721 ms           9.26 s            12.8×   1.05 GB
   CSV, weights            1.03 s           12.1 s            11.8×   1 GB
   CSV, names and weights  2.04 s           24.6 s            12.0×   1.27 GB
   Matrix Market           1.42 s           15.7 s            11.0×   994 MB
   ======================  ===============  ================  ======  ===========
