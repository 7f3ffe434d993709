// Times from one distribution, drawn many at once so that the mathematics runs in vectors.
#pragma once

#include "sampling/plant.hpp"
#include "sampling/random.hpp"

namespace sysrel::sampling {

using DrawStreams = Streams<4>;

class Draws {
 public:
  static constexpr std::size_t kAtOnce = 64;

  // Whether a new life or repair with this hazard has a formula here.
  static bool takes(const Plant& plant, Hazard hazard);
  Draws(const Plant& plant, Hazard hazard);

  double next(DrawStreams& streams) {
    if (left_ == 0) refill(streams);
    return values_[--left_];
  }

  // A time is `shift` + exp(`mean` + `spread` x), where x is normal or the logarithm of an
  // exponential variable.
  struct Form {
    bool is_normal;
    double mean, spread, shift;
  };

 private:
  void refill(DrawStreams& streams);

  Form form_;
  std::size_t left_ = 0;
  double values_[kAtOnce];
};

}  // namespace sysrel::sampling
