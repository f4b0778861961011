.. table:: Transforms on Sensor(n). AMD EPYC (threads: 2).

   ==========================  =======  =======  ===================  ========  ==========  ========
   Work                        Time     Arrays   Beside               Its time  Its arrays  Speed-up
   ==========================  =======  =======  ===================  ========  ==========  ========
   gft, n = 512                16.1 µs  4.53 kB  ``U.T @ x``          35.2 µs   4.81 kB     2.2×
   gft, n = 8,192              237 µs   66 kB    ``U.T @ x``          13.7 ms   66.1 kB     58×
   gft, n = 8,192              236 µs   66 kB    PyGSP's ``gft``      111 ms    537 MB      472×
   gft of 256 signals          16.6 ms  16.8 MB  ``U.T @ X``          412 ms    16.8 MB     25×
   gft of 256 signals          16.7 ms  16.8 MB  PyGSP's ``gft``      511 ms    554 MB      31×
   Heat filter                 679 µs   198 kB   Chebyshev, order 30  5.52 ms   1.95 MB     8.1×
   Heat filter of 256 signals  32 ms    16.8 MB  Chebyshev, order 30  877 ms    102 MB      27×
   6 Mexican hat wavelets      1.54 ms  1.18 MB  Chebyshev, order 30  14.3 ms   2.28 MB     9.3×
   ==========================  =======  =======  ===================  ========  ==========  ========
