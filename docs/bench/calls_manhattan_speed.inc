.. table:: Time, and error of the worst band: 72 signals on ``manhattan_speed``, 4,091 vertices. AMD EPYC (path: avx2, threads: 2).

   =================================  ===============  ================  ================  ===============  ===============
   Call                               Heat(10)         MexicanHat(6)     Meyer(6)          Itersine(16)     Rectangular
   =================================  ===============  ================  ================  ===============  ===============
   Stock PyGSP, ``filter(x)``         45 ms, 5e-15     180 ms, 3.5%      140 ms, 20%       370 ms, 20%      52 ms, 7.8%
   ``filter(x)``                      5.5 ms, 5e-15    9.8 ms, 3.5%      11 ms, 20%        21 ms, 20%       4.6 ms, 7.8%
   ``filter(x, tol=1e-3)``            1.7 ms, 3e-4     20 ms, 4e-4       31 ms, 6e-4       96 ms, 4e-4      84 ms, 1e-4
   ``filter(x, tol=1e-6)``            2.2 ms, 6e-7     43 ms, 2e-7       190 ms, 8e-8      3.4 s, 1e-7      170 ms, 6e-8
   ``filter(x, "exact")``, rotations  4.4 ms, 4.4%     21 ms, 9.9%       22 ms, 33%        48 ms, 67%       4.6 ms, 14%
   Polynomial as close as those       1.2 ms, order 5  7.3 ms, order 18  7.7 ms, order 18  19 ms, order 18  1.7 ms, order 9
   First call at ``tol=1e-6``         42 ms            110 ms            240 ms            4.9 s            410 ms
   =================================  ===============  ================  ================  ===============  ===============
