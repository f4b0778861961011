.. table:: Reading a random graph with 10 edges for each vertex, on AMD EPYC (path: avx2, threads: 2)

   ======================  ===============  ================  ======  ===========
   File                    1,000,000 edges  10,000,000 edges  Growth  Peak memory
   ======================  ===============  ================  ======  ===========
   SNAP, no weights        696 ms           8.34 s            12.0×   968 MB
   CSV, weights            1.1 s            12.6 s            11.5×   979 MB
   CSV, names and weights  1.82 s           21.9 s            12.0×   1.32 GB
   Matrix Market           1.27 s           14.5 s            11.5×   924 MB
   ======================  ===============  ================  ======  ===========
