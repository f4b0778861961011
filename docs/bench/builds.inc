.. table:: Builds on Sensor(n). AMD EPYC (path: avx2, threads: 2).

   =====  ======================  =======  ========  ===========  =======  =====
   n      Build                   Time     Speed-up  Peak memory  Result   err_d
   =====  ======================  =======  ========  ===========  =======  =====
   256    compute_fourier_basis   10.4 ms  1×        1.04 MB      524 kB   0.000
   256    ``eigh(driver="evd")``  9.57 ms  1.1×      1.48 MB      524 kB   0.000
   256    default                 23.9 ms  0.43×     4.37 MB      160 kB   0.028
   512    compute_fourier_basis   51.1 ms  1×        5.62 MB      2.1 MB   0.000
   512    ``eigh(driver="evd")``  32.1 ms  1.6×      8.59 MB      2.1 MB   0.000
   512    default                 28.1 ms  1.8×      3.47 MB      347 kB   0.034
   512    n_exact=0, low_focus=0  17.7 ms  2.9×      225 kB       196 kB   0.038
   512    method="jacobi"         29.5 ms  1.7×      1.84 MB      194 kB   0.053
   512    pyfaust                 482 ms   0.11×     159 MB       75.8 MB  0.040
   1,024  compute_fourier_basis   267 ms   1×        19.4 MB      8.39 MB  0.000
   1,024  ``eigh(driver="evd")``  155 ms   1.7×      29.4 MB      8.39 MB  0.000
   1,024  default                 35.7 ms  7.5×      4.69 MB      753 kB   0.034
   2,048  compute_fourier_basis   2.12 s   1×        70.2 MB      33.6 MB  0.000
   2,048  ``eigh(driver="evd")``  1.18 s   1.8×      106 MB       33.6 MB  0.000
   2,048  default                 68.3 ms  31×       8.29 MB      1.68 MB  0.036
   4,096  compute_fourier_basis   12.4 s   1×        272 MB       134 MB   0.000
   4,096  ``eigh(driver="evd")``  9.48 s   1.3×      412 MB       134 MB   0.000
   4,096  default                 131 ms   95×       17.5 MB      3.65 MB  0.040
   8,192  compute_fourier_basis   87.2 s   1×        1.08 GB      537 MB   0.000
   8,192  ``eigh(driver="evd")``  72.7 s   1.2×      1.63 GB      537 MB   0.000
   8,192  default                 326 ms   268×      36 MB        7.53 MB  0.039
   =====  ======================  =======  ========  ===========  =======  =====
