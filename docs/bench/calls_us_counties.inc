.. table:: Time, and error of the worst band: 25 signals on ``us_counties``, 3,107 vertices. AMD EPYC (path: avx2, threads: 2).

   =================================  ===============  ================  ================  ================  ==============
   Call                               Heat(10)         MexicanHat(6)     Meyer(6)          Itersine(16)      Rectangular
   =================================  ===============  ================  ================  ================  ==============
   Stock PyGSP, ``filter(x)``         24 ms, 4e-15     44 ms, 3.6%       46 ms, 22%        110 ms, 6100%     22 ms, 8.8%
   ``filter(x)``                      2.3 ms, 4e-15    3.9 ms, 3.6%      4.1 ms, 22%       6.7 ms, 6100%     2.1 ms, 8.8%
   ``filter(x, tol=1e-3)``            800 µs, 3e-4     8.4 ms, 4e-4      12 ms, 6e-4       36 ms, 12%        43 ms, 7e-5
   ``filter(x, tol=1e-6)``            1.1 ms, 6e-7     16 ms, 2e-7       68 ms, 7e-8       1.4 s, 2e-5       81 ms, 8e-8
   ``filter(x, "exact")``, rotations  1.7 ms, 3.6%     6.6 ms, 8.9%      5.4 ms, 26%       13 ms, 59%        1.6 ms, 13%
   Polynomial as close as those       610 µs, order 5  2.9 ms, order 23  3.3 ms, order 23  27 ms, order 169  1 ms, order 12
   First call at ``tol=1e-6``         33 ms            90 ms             210 ms            1.9 s             330 ms
   =================================  ===============  ================  ================  ================  ==============
