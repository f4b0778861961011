.. table:: Default options, q = 0.25. AMD EPYC (path: avx2, threads: 2).

   =================  ===========  ======  =============  ==============  ==============
   Graph              Laplacian    err_d   Build          One signal      64 signals
   =================  ===========  ======  =============  ==============  ==============
   ``cora_directed``  symmetrised  0.0235  121 ms         88.5 µs         854 µs
   ``cora_directed``  magnetic     0.0281  228 ms (1.9×)  216 µs (2.4×)   2.29 ms (2.7×)
   2,000 sensors      symmetrised  0.0345  66.1 ms        64.8 µs         606 µs
   2,000 sensors      magnetic     0.0480  118 ms (1.8×)  135 µs (2.1×)   1.65 ms (2.7×)
   10,000 sensors     symmetrised  0.0404  479 ms         405 µs          5.71 ms
   10,000 sensors     magnetic     0.0459  941 ms (2×)    1.26 ms (3.1×)  15.6 ms (2.7×)
   =================  ===========  ======  =============  ==============  ==============
