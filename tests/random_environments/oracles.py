"""Random models, and growth rates by routes that share no code with the package."""

import numpy as np

import symbolic_pmm as pmm

ASYMMETRIC = [[0.7, 0.25, 0.05], [0.1, 0.3, 0.6], [0.5, 0.1, 0.4]]


def stationary(M):
    return np.linalg.matrix_power((np.array(M) + np.eye(len(M))) / 2, 4096)[0]


def drawn_model(n, seed, M=ASYMMETRIC, noise=0.6):
    """Births in the first row, and stasis and growth, all differing between environments."""
    rng = np.random.default_rng(seed)
    F, T = np.zeros((2, len(M), n, n))
    F[:, 0] = rng.uniform(0.1, 1, n) * np.exp(noise * rng.standard_normal((len(M), n)))
    T += (np.eye(n) + np.eye(n, k=-1)) * rng.uniform(0.05, 0.49, (len(M), n, n))
    return pmm.RandomModel(F=F.round(3), T=T.round(3), transitions=M)


def rank_one_model(n, seed, M=ASYMMETRIC):
    """Aₖ = uₖvₖᵀ, for which r = Σ πₖMₖₗ log(vₗ·uₖ)."""
    u, v = np.random.default_rng(seed).integers(1, 9, (2, len(M), n))
    rate = (stationary(M)[:, None] * np.array(M) * np.log(u @ v.T)).sum()
    return pmm.RandomModel(u[:, :, None] * v[:, None, :], transitions=M), rate


def shared_vector_model(n, seed, M=ASYMMETRIC):
    """Each matrix has equal row sums cₖ, so that r = Σ πₖ log cₖ, and yet none commute."""
    rng = np.random.default_rng(seed)
    sums = rng.integers(3 * n, 12 * n, len(M))
    A = [1 + rng.multinomial(c - n, rng.dirichlet(np.ones(n) / 2, n)) for c in sums]
    return pmm.RandomModel(A, transitions=M), stationary(M) @ np.log(sums)


def plain_simulation(A, M, steps=1500, runs=300, seed=5):
    """The textbook estimate of r, and its standard error."""
    rng, A, M = np.random.default_rng(seed), np.array(A, float), np.array(M, float)
    now, x = rng.choice(len(M), runs, p=stationary(M)), np.ones((runs, A.shape[1]))
    total = np.zeros(runs)
    for step in range(steps + 100):
        x = np.einsum("rij,rj->ri", A[now], x)
        total += np.log(x.sum(axis=1)) * (step >= 100)
        x /= x.sum(axis=1, keepdims=True)
        now = (M[now].cumsum(axis=1) < rng.random((runs, 1))).sum(axis=1)
    return total.mean() / steps, total.std() / steps / runs**0.5
