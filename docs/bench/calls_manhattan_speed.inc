.. table:: Time, and error of the worst band: 72 signals on ``manhattan_speed``, 4,091 vertices. AMD EPYC (path: avx2, threads: 2).

   =================================  ===============  ================  ================  ===============  ===============
   Call                               Heat(10)         MexicanHat(6)     Meyer(6)          Itersine(16)     Rectangular
   =================================  ===============  ================  ================  ===============  ===============
   Stock PyGSP, ``filter(x)``         31 ms, 5e-15     120 ms, 3.5%      150 ms, 20%       290 ms, 20%      30 ms, 7.8%
   ``filter(x)``                      3.7 ms, 5e-15    7.1 ms, 3.5%      7.4 ms, 20%       19 ms, 20%       3.2 ms, 7.8%
   ``filter(x, tol=1e-3)``            1.2 ms, 3e-4     16 ms, 4e-4       23 ms, 6e-4       83 ms, 4e-4      60 ms, 1e-4
   ``filter(x, tol=1e-6)``            1.7 ms, 6e-7     30 ms, 2e-7       130 ms, 8e-8      2.1 s, 1e-7      110 ms, 6e-8
   ``filter(x, "exact")``, rotations  4.3 ms, 4.4%     14 ms, 9.9%       15 ms, 33%        41 ms, 67%       3.9 ms, 14%
   Polynomial as close as those       870 µs, order 5  5.1 ms, order 18  5.4 ms, order 18  17 ms, order 18  1.3 ms, order 9
   First call at ``tol=1e-6``         24 ms            71 ms             200 ms            2.8 s            260 ms
   =================================  ===============  ================  ================  ===============  ===============
