.. table:: Builds on Sensor(n). AMD EPYC (threads: 2).

   =====  ======================  =======  ========  ===========  =======  =====
   n      Build                   Time     Speed-up  Peak memory  Result   err_d
   =====  ======================  =======  ========  ===========  =======  =====
   256    compute_fourier_basis   8.47 ms  1×        1.04 MB      524 kB   0.000
   256    default                 14.5 ms  0.58×     2.88 MB      140 kB   0.027
   512    compute_fourier_basis   43.9 ms  1×        5.62 MB      2.1 MB   0.000
   512    default                 22.3 ms  2×        3.08 MB      312 kB   0.034
   512    n_exact=0, low_focus=0  12.6 ms  3.5×      573 kB       164 kB   0.038
   512    method="jacobi"         28.8 ms  1.5×      1.84 MB      164 kB   0.053
   512    pyfaust                 425 ms   0.1×      159 MB       75.8 MB  0.040
   1,024  compute_fourier_basis   245 ms   1×        19.4 MB      8.39 MB  0.000
   1,024  default                 40.7 ms  6×        4.25 MB      686 kB   0.034
   2,048  compute_fourier_basis   1.73 s   1×        70.3 MB      33.6 MB  0.000
   2,048  default                 83.3 ms  21×       8.7 MB       1.52 MB  0.036
   4,096  compute_fourier_basis   11.7 s   1×        273 MB       134 MB   0.000
   4,096  default                 263 ms   45×       18.8 MB      3.33 MB  0.040
   8,192  compute_fourier_basis   78.1 s   1×        1.08 GB      537 MB   0.000
   8,192  default                 445 ms   176×      40.4 MB      6.9 MB   0.039
   =====  ======================  =======  ========  ===========  =======  =====
