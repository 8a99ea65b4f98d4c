"""The solver in Taichi, for the CPU, CUDA and Vulkan. No other package imports Taichi."""
