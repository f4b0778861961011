.. table:: Time, and error of the worst band: 25 signals on ``us_counties``, 3,107 vertices. AMD EPYC (path: avx2, threads: 2).

   =================================  ===============  ==============  ================  ================  ================
   Call                               Heat(10)         MexicanHat(6)   Meyer(6)          Itersine(16)      Rectangular
   =================================  ===============  ==============  ================  ================  ================
   Stock PyGSP, ``filter(x)``         14 ms, 4e-15     38 ms, 3.6%     44 ms, 22%        94 ms, 6100%      13 ms, 8.8%
   ``filter(x)``                      1.4 ms, 4e-15    2.4 ms, 3.6%    2.7 ms, 22%       4.7 ms, 6100%     1.4 ms, 8.8%
   ``filter(x, tol=1e-3)``            520 µs, 3e-4     5.7 ms, 4e-4    8.5 ms, 6e-4      25 ms, 12%        29 ms, 7e-5
   ``filter(x, tol=1e-6)``            690 µs, 6e-7     11 ms, 2e-7     46 ms, 7e-8       700 ms, 2e-5      54 ms, 8e-8
   ``filter(x, "exact")``, rotations  1.1 ms, 3.6%     4.2 ms, 8.9%    4.6 ms, 26%       11 ms, 59%        1 ms, 13%
   Polynomial as close as those       400 µs, order 5  2 ms, order 23  2.3 ms, order 23  17 ms, order 169  640 µs, order 12
   First call at ``tol=1e-6``         30 ms            52 ms           140 ms            1 s               260 ms
   =================================  ===============  ==============  ================  ================  ================
