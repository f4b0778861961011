"""Whether two threads on one panel pay, by an account of the time that it saved.

On a busy machine, or after a pause, the partner comes late and sharing loses. It
stops when the account is overdrawn. Work done alone then pays in a small share of its
time, until there is enough for another try. The results are the same either way.
"""


cdef struct Account:
    double seconds
    bint overdrawn


cdef inline void book_shared(Account *account, double elapsed, double busy) noexcept:
    """`busy` is the time that one of the two worked: over half of a lone thread's."""
    account.seconds += 1.7 * busy - elapsed
    account.seconds = min(max(account.seconds, -0.05), max(0.02, busy))
    account.overdrawn = account.seconds < 0


cdef inline void book_alone(Account *account, double elapsed) noexcept:
    account.seconds += 0.05 * elapsed
    account.overdrawn = account.seconds < 0.005
