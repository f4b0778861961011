.. table:: Builds on Sensor(n). AMD EPYC (path: avx2, threads: 2).

   =====  ======================  =======  ========  ===========  =======  =====
   n      Build                   Time     Speed-up  Peak memory  Result   err_d
   =====  ======================  =======  ========  ===========  =======  =====
   256    compute_fourier_basis   10 ms    1×        1.02 MB      524 kB   0.000
   256    ``eigh(driver="evd")``  7.19 ms  1.4×      1.46 MB      524 kB   0.000
   256    default                 24.9 ms  0.4×      4.31 MB      160 kB   0.028
   512    compute_fourier_basis   44 ms    1×        5.57 MB      2.1 MB   0.000
   512    ``eigh(driver="evd")``  30.1 ms  1.5×      8.57 MB      2.1 MB   0.000
   512    default                 22.3 ms  2×        3.55 MB      347 kB   0.034
   512    n_exact=0, low_focus=0  14 ms    3.1×      254 kB       196 kB   0.038
   512    method="jacobi"         17.2 ms  2.6×      1.79 MB      194 kB   0.053
   512    pyfaust                 490 ms   0.09×     159 MB       75.8 MB  0.040
   1,024  compute_fourier_basis   281 ms   1×        19.4 MB      8.39 MB  0.000
   1,024  ``eigh(driver="evd")``  170 ms   1.7×      29.6 MB      8.39 MB  0.000
   1,024  default                 46.1 ms  6.1×      4.77 MB      753 kB   0.034
   2,048  compute_fourier_basis   2 s      1×        70.2 MB      33.6 MB  0.000
   2,048  ``eigh(driver="evd")``  1.13 s   1.8×      106 MB       33.6 MB  0.000
   2,048  default                 62.8 ms  32×       8.85 MB      1.68 MB  0.036
   4,096  compute_fourier_basis   12.3 s   1×        272 MB       134 MB   0.000
   4,096  ``eigh(driver="evd")``  9.04 s   1.4×      412 MB       134 MB   0.000
   4,096  default                 130 ms   95×       16.4 MB      3.65 MB  0.040
   8,192  compute_fourier_basis   80.5 s   1×        1.08 GB      537 MB   0.000
   8,192  ``eigh(driver="evd")``  71.3 s   1.1×      1.63 GB      537 MB   0.000
   8,192  default                 264 ms   305×      36 MB        7.53 MB  0.039
   =====  ======================  =======  ========  ===========  =======  =====
