.. table:: Default options, q = 0.25. AMD EPYC (threads: 2).

   =================  ===========  ======  =============  ==============  ==============
   Graph              Laplacian    err_d   Build          One signal      64 signals
   =================  ===========  ======  =============  ==============  ==============
   ``cora_directed``  symmetrised  0.0235  96.9 ms        65.1 µs         675 µs
   ``cora_directed``  magnetic     0.0281  179 ms (1.8×)  166 µs (2.6×)   1.83 ms (2.7×)
   2,000 sensors      symmetrised  0.0345  62.7 ms        46.6 µs         439 µs
   2,000 sensors      magnetic     0.0480  107 ms (1.7×)  80.7 µs (1.7×)  1.36 ms (3.1×)
   10,000 sensors     symmetrised  0.0404  319 ms         309 µs          3.05 ms
   10,000 sensors     magnetic     0.0459  673 ms (2.1×)  1.05 ms (3.4×)  9.83 ms (3.2×)
   =================  ===========  ======  =============  ==============  ==============
