.. table:: Transforms on Sensor(n). Intel(R) Xeon(R) Processor @ 2.00GHz (threads: 2).

   ==========================  =======  =======  ===================  ========  ==========  ========
   Work                        Time     Arrays   Beside               Its time  Its arrays  Speed-up
   ==========================  =======  =======  ===================  ========  ==========  ========
   gft, n = 512                35.4 µs  4.53 kB  ``U.T @ x``          114 µs    4.81 kB     3.2×
   gft, n = 8,192              840 µs   66 kB    ``U.T @ x``          35.8 ms   66.1 kB     43×
   gft, n = 8,192              986 µs   66 kB    PyGSP's ``gft``      340 ms    537 MB      345×
   gft of 256 signals          40.9 ms  16.8 MB  ``U.T @ X``          722 ms    16.8 MB     18×
   gft of 256 signals          38.3 ms  16.8 MB  PyGSP's ``gft``      1.05 s    554 MB      28×
   Heat filter                 1.9 ms   198 kB   Chebyshev, order 30  11.8 ms   1.95 MB     6.2×
   Heat filter of 256 signals  53.5 ms  16.8 MB  Chebyshev, order 30  2 s       102 MB      37×
   6 Mexican hat wavelets      3.78 ms  1.18 MB  Chebyshev, order 30  28.8 ms   2.28 MB     7.6×
   ==========================  =======  =======  ===================  ========  ==========  ========
