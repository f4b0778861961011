.. table:: Builds on Sensor(n). AMD EPYC (threads: 2).

   =====  ======================  =======  ========  ===========  =======  =====
   n      Build                   Time     Speed-up  Peak memory  Result   err_d
   =====  ======================  =======  ========  ===========  =======  =====
   256    compute_fourier_basis   9.26 ms  1×        1.04 MB      524 kB   0.000
   256    default                 13.6 ms  0.68×     2.92 MB      140 kB   0.027
   512    compute_fourier_basis   43.3 ms  1×        5.67 MB      2.1 MB   0.000
   512    default                 21.4 ms  2×        3.08 MB      312 kB   0.034
   512    n_exact=0, low_focus=0  12 ms    3.6×      659 kB       164 kB   0.038
   512    method="jacobi"         16.6 ms  2.6×      2.02 MB      164 kB   0.053
   512    pyfaust                 419 ms   0.1×      159 MB       75.8 MB  0.040
   1,024  compute_fourier_basis   263 ms   1×        19.5 MB      8.39 MB  0.000
   1,024  default                 37.5 ms  7×        4.42 MB      686 kB   0.034
   2,048  compute_fourier_basis   1.54 s   1×        70.4 MB      33.6 MB  0.000
   2,048  default                 81.8 ms  19×       8.48 MB      1.52 MB  0.036
   4,096  compute_fourier_basis   11 s     1×        273 MB       134 MB   0.000
   4,096  default                 181 ms   61×       19.3 MB      3.33 MB  0.040
   8,192  compute_fourier_basis   74.4 s   1×        1.08 GB      537 MB   0.000
   8,192  default                 477 ms   156×      40.8 MB      6.9 MB   0.039
   =====  ======================  =======  ========  ===========  =======  =====
