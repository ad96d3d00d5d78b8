// Eigen's headers. As a system header, this keeps their warnings out of the compiler's output.
#ifndef KNOTWISE_BASE_EIGEN_H_
#define KNOTWISE_BASE_EIGEN_H_

#pragma GCC system_header

#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <Eigen/Jacobi>

#endif  // KNOTWISE_BASE_EIGEN_H_
