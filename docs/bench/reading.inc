.. table:: Reading a random graph with 10 edges for each vertex, on AMD EPYC (path: avx2, threads: 2)

   ======================  ===============  ================  ======  ===========
   File                    1,000,000 edges  10,000,000 edges  Growth  Peak memory
   ======================  ===============  ================  ======  ===========
   SNAP, no weights        577 ms           6.86 s            11.9×   1.01 GB
   CSV, weights            957 ms           11.3 s            11.8×   984 MB
   CSV, names and weights  1.79 s           22.6 s            12.6×   1.27 GB
   Matrix Market           1.33 s           13.8 s            10.3×   953 MB
   ======================  ===============  ================  ======  ===========
