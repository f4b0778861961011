.. table:: Time, and error of the worst band: 72 signals on ``manhattan_speed``, 4,091 vertices. AMD EPYC (threads: 2).

   =================================  ===============  ================  ================  ===============  ===============
   Call                               Heat(10)         MexicanHat(6)     Meyer(6)          Itersine(16)     Rectangular
   =================================  ===============  ================  ================  ===============  ===============
   Stock PyGSP, ``filter(x)``         25 ms, 5e-15     89 ms, 3.5%       98 ms, 20%        280 ms, 20%      37 ms, 7.8%
   ``filter(x)``                      3 ms, 4e-15      5.5 ms, 3.5%      6.2 ms, 20%       17 ms, 20%       2.7 ms, 7.8%
   ``filter(x, tol=1e-3)``            780 µs, 3e-4     12 ms, 4e-4       18 ms, 6e-4       70 ms, 4e-4      68 ms, 1e-4
   ``filter(x, tol=1e-6)``            1.1 ms, 6e-7     22 ms, 2e-7       100 ms, 8e-8      2.5 s, 1e-7      130 ms, 6e-8
   ``filter(x, "exact")``, rotations  3 ms, 4.4%       10 ms, 9.9%       12 ms, 33%        40 ms, 67%       4 ms, 14%
   Polynomial as close as those       560 µs, order 5  4.1 ms, order 18  4.5 ms, order 18  13 ms, order 18  1.2 ms, order 9
   First call at ``tol=1e-6``         37 ms            65 ms             250 ms            2.1 s            360 ms
   =================================  ===============  ================  ================  ===============  ===============
