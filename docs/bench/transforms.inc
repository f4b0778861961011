.. table:: Transforms on Sensor(n). AMD EPYC (path: avx2, threads: 2).

   =============================  =======  =======  ======================  ========  ==========  ========
   Work                           Time     Arrays   Beside                  Its time  Its arrays  Speed-up
   =============================  =======  =======  ======================  ========  ==========  ========
   gft, n = 256                   8.52 µs  2.22 kB  ``U.T @ x``             10.2 µs   2.66 kB     1.2×
   gft, n = 512                   14.7 µs  4.26 kB  ``U.T @ x``             31.6 µs   4.7 kB      2.1×
   gft, n = 8,192                 164 µs   65.7 kB  ``U.T @ x``             17.9 ms   66.1 kB     109×
   gft, n = 8,192                 165 µs   65.7 kB  PyGSP's ``gft``         110 ms    537 MB      668×
   gft of 256 signals             12.7 ms  16.8 MB  ``U.T @ X``             444 ms    16.8 MB     35×
   gft of 256 signals             12.3 ms  16.8 MB  PyGSP's ``gft``         549 ms    554 MB      45×
   gft of 256 signals in float32  6.64 ms  8.39 MB  ``U.T @ X`` in float32  220 ms    8.39 MB     33×
   gft of 4 signals               380 µs   263 kB   ``U.T @ X``             48.2 ms   263 kB      127×
   =============================  =======  =======  ======================  ========  ==========  ========
