.. table:: Transforms on Sensor(n). AMD EPYC (path: avx2, threads: 2).

   =============================  =======  =======  ======================  ========  ==========  ========
   Work                           Time     Arrays   Beside                  Its time  Its arrays  Speed-up
   =============================  =======  =======  ======================  ========  ==========  ========
   gft, n = 256                   8.57 µs  2.22 kB  ``U.T @ x``             8.91 µs   2.66 kB     1×
   gft, n = 512                   14.3 µs  4.26 kB  ``U.T @ x``             34.2 µs   4.7 kB      2.4×
   gft, n = 8,192                 226 µs   65.7 kB  ``U.T @ x``             13.8 ms   66.1 kB     61×
   ..                                               PyGSP's ``gft``         115 ms    537 MB      509×
   gft of 256 signals             12.5 ms  16.8 MB  ``U.T @ X``             450 ms    16.8 MB     36×
   ..                                               PyGSP's ``gft``         550 ms    554 MB      44×
   gft of 256 signals in float32  6.84 ms  8.39 MB  ``U.T @ X`` in float32  212 ms    8.39 MB     31×
   gft of 4 signals               396 µs   263 kB   ``U.T @ X``             50.8 ms   263 kB      128×
   =============================  =======  =======  ======================  ========  ==========  ========
