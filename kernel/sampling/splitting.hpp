// Histories that branch towards failure. docs/simulation.md gives the method.
//
// A history's `density` says how many times oversampled it is, so it counts for 1 / density. Each
// branch has a tag, and the tags of like branches lie evenly between 0 and the density. Where a
// failure raises the density, new branches with that failure forced fill the new range of tags.
// Where the density falls, the branches whose tags lie above it end. So no choice of densities
// can bias a result: a poor one only wastes work.
#pragma once

#include "sampling/observe.hpp"
#include "sampling/outlook.hpp"

namespace sysrel::sampling {

// The end of a segment of time.
struct Mark {
  double time;
  bool is_observed, ends_phase;
  std::vector<double> scales;  // within the segment, the density for a unit of each lane's risk
};

// A part that is dead at the start more often than it truly is, and the weights that undo that.
struct Biased {
  Index part;
  double if_dead, if_alive;
};

struct Steering {
  const Plant* plant;
  Circuit circuit;
  std::vector<Lane> lanes;
  std::vector<Mark> marks;
  std::vector<Biased> biased;
};

// Is told what every branch does, with the weight that the branch has then.
class Witness {
 public:
  virtual ~Witness() = default;
  virtual void lasts(const History& history, std::size_t segment, double weighted_time) = 0;
  virtual void stops(std::size_t segment, bool is_planned, double weight) = 0;
  // The end of a branch's life. A system that is down from the start fails at a time below 0.
  virtual void first_fails(std::size_t segment, double time, double weight) = 0;
  virtual void reaches(const History& history, std::size_t mark, double weight) = 0;
  // All branches of a run have ended. `steps` is the work on those that were forced.
  virtual void end_run(std::uint64_t steps) = 0;
  std::uint64_t steps = 0;
};

struct Spent {
  std::uint64_t runs, steps;
};

Spent run_splitting(const Steering& steering, Witness& witness, Effort effort);

}  // namespace sysrel::sampling
