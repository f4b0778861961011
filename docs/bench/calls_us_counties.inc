.. table:: Time, and error of the worst band: 25 signals on ``us_counties``, 3,107 vertices. AMD EPYC (threads: 2).

   =================================  ===============  ================  ================  ================  ================
   Call                               Heat(10)         MexicanHat(6)     Meyer(6)          Itersine(16)      Rectangular
   =================================  ===============  ================  ================  ================  ================
   Stock PyGSP, ``filter(x)``         11 ms, 4e-15     49 ms, 3.6%       43 ms, 22%        87 ms, 6100%      12 ms, 8.8%
   ``filter(x)``                      1 ms, 3e-15      2.5 ms, 3.6%      2.3 ms, 22%       3.8 ms, 6100%     1.1 ms, 8.8%
   ``filter(x, tol=1e-3)``            340 µs, 3e-4     5.6 ms, 4e-4      7.1 ms, 6e-4      23 ms, 12%        26 ms, 7e-5
   ``filter(x, tol=1e-6)``            440 µs, 6e-7     10 ms, 2e-7       37 ms, 7e-8       640 ms, 2e-5      57 ms, 8e-8
   ``filter(x, "exact")``, rotations  790 µs, 3.6%     3.5 ms, 8.9%      3.4 ms, 26%       9.3 ms, 59%       770 µs, 13%
   Polynomial as close as those       250 µs, order 5  2.1 ms, order 23  1.9 ms, order 23  14 ms, order 169  520 µs, order 12
   First call at ``tol=1e-6``         20 ms            60 ms             130 ms            1.1 s             260 ms
   =================================  ===============  ================  ================  ================  ================
