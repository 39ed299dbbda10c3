"""Since 1.0.0: a function of the script, which refers to the package, goes to joblib's processes."""

from joblib import Parallel, delayed

import paramsys as ps


def f(n):
    return ps.Skeleton.named(n).genus


print(Parallel(2)(delayed(f)(n) for n in ["K4", "K33"]))
# prints: [3, 4]
