"""The compiled kernel, which takes bare arrays and checks nothing.

For two straight segments it gives the mean, over both, of P_m(u) P_n(v) g(R), where P are Legendre
polynomials along the segments and

    g(R) = exp(-jkR) / R + jk

is the Green's function less its constant term, which would swamp the resistance of a small loop.
R runs between two rings: R^2 = d^2 + a^2 + b^2 - 2ab cos(phi), averaged over phi.

`rows` applies one Gauss product rule to every pair, without a branch. `near` computes what that
rule misses for close pairs, as a series in k whose terms do not depend on the frequency.
"""
