"""The observer of Martin and Sarras, under the paper's names.

    dα̂/dt = α̂ × (ω_m − b̂) − k_α (α̂ − α_m)
    dβ̂/dt = β̂ × (ω_m − b̂) − k_β (β̂ − β_m)
    db̂/dt = l_α α̂ × α_m + l_β β̂ × β_m

A step takes the gyro's terms first (`turn`), then the measurements' (`correct`), and solves each
part exactly. β̂ and any further vector go through the same functions as α̂.
"""

from vector_observer.core.algebra.rotation import Quaternion, from_rotation_vector
from vector_observer.core.algebra.vector import Vector, add, cross, scale, square, subtract
from vector_observer.core.paper.gain import Gain, decay_integral, decay_time, times


def turn(omega_m: Vector, b_hat: Vector, dt: float) -> Quaternion:
    """The body's rotation in dt seconds. Its inverse solves dα̂/dt = α̂ × (ω_m − b̂)."""
    return from_rotation_vector(scale(subtract(omega_m, b_hat), dt))


def correct(
    alpha_hat: Vector, alpha_m: Vector, k_alpha: Gain, l_alpha: Gain, interval: float
) -> tuple[Vector, Vector]:
    """The new α̂ and the change of b̂, `interval` seconds after this sensor's last sample."""
    # ∫ (α_m − α̂) dt while dα̂/dt = −k_α (α̂ − α_m); it drives both equations.
    residual = decay_integral(k_alpha, subtract(alpha_m, alpha_hat), interval)
    pulled = add(alpha_hat, times(k_alpha, residual))
    bias_step = times(l_alpha, cross(alpha_m, residual))  # α̂ × α_m = α_m × (α_m − α̂)

    # Taken implicitly, so that the bias step never overshoots, whatever the gains and the rate.
    loop_gain = l_alpha.values[2] * decay_time(k_alpha.values[0], interval) * interval
    return pulled, scale(bias_step, 1.0 / (1.0 + loop_gain * square(alpha_m)))
