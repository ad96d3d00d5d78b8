// The shape parameter of the negative binomial, by maximum likelihood.
#ifndef KNOTWISE_MODEL_THETA_H_
#define KNOTWISE_MODEL_THETA_H_

#include "model/data.h"

namespace knotwise {

// Beyond this the counts are as good as Poisson's, and the likelihood is flat to rounding.
constexpr double kMostTheta = 1e6;

// For counts with these means, from 1e-6 to kMostTheta.
double likeliest_theta(const Data& data, const Vector& means);

// From neighbours along the first variable, before anything is fitted. Other terms can only lower it.
double rough_theta(const Data& data);

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_THETA_H_
