.. table:: Reading a random graph with 10 edges for each vertex, on AMD EPYC (path: avx2, threads: 2)

   ======================  ===============  ================  ======  ===========
   File                    1,000,000 edges  10,000,000 edges  Growth  Peak memory
   ======================  ===============  ================  ======  ===========
   SNAP, no weights        695 ms           10.2 s            14.7×   939 MB
   CSV, weights            1.15 s           12.2 s            10.6×   984 MB
   CSV, names and weights  1.95 s           26.8 s            13.8×   1.27 GB
   Matrix Market           1.52 s           17 s              11.2×   953 MB
   ======================  ===============  ================  ======  ===========
