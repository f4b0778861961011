.. table:: Builds on Sensor(n). Intel(R) Xeon(R) Processor @ 2.00GHz (threads: 2).

   =====  ======================  =======  ========  ===========  =======  =====
   n      Build                   Time     Speed-up  Peak memory  Result   err_d
   =====  ======================  =======  ========  ===========  =======  =====
   256    compute_fourier_basis   19.7 ms  1×        2 MB         524 kB   0.000
   256    default                 35.8 ms  0.55×     3.85 MB      140 kB   0.027
   512    compute_fourier_basis   82.4 ms  1×        5.56 MB      2.1 MB   0.000
   512    default                 56.7 ms  1.5×      5.17 MB      312 kB   0.035
   512    n_exact=0, low_focus=0  25 ms    3.3×      1.93 MB      164 kB   0.038
   512    method="jacobi"         44.6 ms  1.8×      1.99 MB      164 kB   0.053
   512    pyfaust                 1.12 s   0.073×    166 MB       75.8 MB  0.040
   1,024  compute_fourier_basis   464 ms   1×        18.8 MB      8.39 MB  0.000
   1,024  default                 107 ms   4.3×      7.93 MB      686 kB   0.033
   2,048  compute_fourier_basis   3.37 s   1×        70.1 MB      33.6 MB  0.000
   2,048  default                 201 ms   17×       12.8 MB      1.52 MB  0.036
   4,096  compute_fourier_basis   23.9 s   1×        273 MB       134 MB   0.000
   4,096  default                 438 ms   55×       25.2 MB      3.33 MB  0.040
   8,192  compute_fourier_basis   141 s    1×        1.08 GB      537 MB   0.000
   8,192  default                 1.02 s   137×      48.2 MB      6.9 MB   0.039
   =====  ======================  =======  ========  ===========  =======  =====
