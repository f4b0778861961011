.. table:: Transforms on Sensor(n). AMD EPYC (threads: 2).

   ==========================  =======  =======  ===================  ========  ==========  ========
   Work                        Time     Arrays   Beside               Its time  Its arrays  Speed-up
   ==========================  =======  =======  ===================  ========  ==========  ========
   gft, n = 512                16.1 µs  4.53 kB  ``U.T @ x``          34.7 µs   4.81 kB     2.2×
   gft, n = 8,192              228 µs   66 kB    ``U.T @ x``          17.5 ms   66.1 kB     77×
   gft, n = 8,192              235 µs   66 kB    PyGSP's ``gft``      111 ms    537 MB      470×
   gft of 256 signals          17.3 ms  16.8 MB  ``U.T @ X``          426 ms    16.8 MB     25×
   gft of 256 signals          17.3 ms  16.8 MB  PyGSP's ``gft``      534 ms    554 MB      31×
   Heat filter                 537 µs   198 kB   Chebyshev, order 30  5.39 ms   1.95 MB     10×
   Heat filter of 256 signals  31.7 ms  16.8 MB  Chebyshev, order 30  810 ms    102 MB      26×
   6 Mexican hat wavelets      1.89 ms  1.18 MB  Chebyshev, order 30  14.1 ms   2.28 MB     7.5×
   ==========================  =======  =======  ===================  ========  ==========  ========
