.. table:: Default options, q = 0.25. AMD EPYC (path: avx2, threads: 2).

   =================  ===========  ======  =============  =============  ==============
   Graph              Laplacian    err_d   Build          One signal     64 signals
   =================  ===========  ======  =============  =============  ==============
   ``cora_directed``  symmetrised  0.0235  117 ms         81.9 µs        1.3 ms
   ``cora_directed``  magnetic     0.0281  225 ms (1.9×)  232 µs (2.8×)  3.42 ms (2.6×)
   2,000 sensors      symmetrised  0.0345  69.9 ms        59.4 µs        600 µs
   2,000 sensors      magnetic     0.0480  120 ms (1.7×)  100 µs (1.7×)  1.62 ms (2.7×)
   10,000 sensors     symmetrised  0.0404  407 ms         284 µs         5.23 ms
   10,000 sensors     magnetic     0.0459  838 ms (2.1×)  870 µs (3.1×)  15.3 ms (2.9×)
   =================  ===========  ======  =============  =============  ==============
