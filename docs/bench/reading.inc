.. table:: Reading a random graph with 10 edges for each vertex, on AMD EPYC (path: avx2, threads: 2)

   ======================  ===============  ================  ======  ===========
   File                    1,000,000 edges  10,000,000 edges  Growth  Peak memory
   ======================  ===============  ================  ======  ===========
   SNAP, no weights        659 ms           7.88 s            11.9×   966 MB
   CSV, weights            1.02 s           13.3 s            13.1×   984 MB
   CSV, names and weights  1.76 s           23.3 s            13.2×   1.31 GB
   Matrix Market           1.33 s           15.8 s            11.9×   993 MB
   ======================  ===============  ================  ======  ===========
