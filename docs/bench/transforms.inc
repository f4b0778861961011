.. table:: Transforms on Sensor(n). AMD EPYC (path: avx2, threads: 2).

   =============================  =======  =======  ======================  ========  ==========  ========
   Work                           Time     Arrays   Beside                  Its time  Its arrays  Speed-up
   =============================  =======  =======  ======================  ========  ==========  ========
   gft, n = 256                   9.14 µs  2.22 kB  ``U.T @ x``             9.96 µs   2.66 kB     1.1×
   gft, n = 512                   16.1 µs  4.26 kB  ``U.T @ x``             38.1 µs   4.7 kB      2.4×
   gft, n = 8,192                 180 µs   65.7 kB  ``U.T @ x``             17.5 ms   66.1 kB     97×
   ..                                               PyGSP's ``gft``         112 ms    537 MB      625×
   gft of 256 signals             12.7 ms  16.8 MB  ``U.T @ X``             497 ms    16.8 MB     39×
   ..                                               PyGSP's ``gft``         680 ms    554 MB      54×
   gft of 256 signals in float32  6.49 ms  8.39 MB  ``U.T @ X`` in float32  213 ms    8.39 MB     33×
   gft of 4 signals               405 µs   263 kB   ``U.T @ X``             54.7 ms   263 kB      135×
   =============================  =======  =======  ======================  ========  ==========  ========
