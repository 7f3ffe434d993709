#include "dynamic_trees/collocation.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

namespace sysrel::dynamic_trees {
namespace {

constexpr Index kMostClasses = 2048;
constexpr double kNegligible = 1e-280;

// The LU factors of the slopes plus the exit rates, by columns. Radau's matrix needs no pivoting.
void factorize(const Matrix& columns, const Values& exits, Matrix& factors) {
  factors = columns;
  for (std::size_t at = 0; at < kPoints; ++at) factors[at][at] += exits[at];
  for (std::size_t at = 0; at < kPoints; ++at) {
    Values& pivot = factors[at];
    pivot[at] = 1 / pivot[at];
    for (std::size_t row = at + 1; row < kPoints; ++row) pivot[row] *= pivot[at];
    for (std::size_t column = at + 1; column < kPoints; ++column) {
      const double factor = factors[column][at];
      for (std::size_t row = at + 1; row < kPoints; ++row) {
        factors[column][row] -= pivot[row] * factor;
      }
    }
  }
}

void solve(const Matrix& factors, Values& values) {
  for (std::size_t at = 0; at < kPoints; ++at) {
    const double known = values[at];
    for (std::size_t row = at + 1; row < kPoints; ++row) values[row] -= factors[at][row] * known;
  }
  for (std::size_t at = kPoints; at--;) {
    const double known = values[at] *= factors[at][at];
    for (std::size_t row = 0; row < at; ++row) values[row] -= factors[at][row] * known;
  }
}

}  // namespace

Collocation::Collocation(Chain chain) : chain_(std::move(chain)) {
  const std::size_t size = chain_.start.size();
  begins_.assign(size + 1, 0);
  for (const Index source : chain_.sources) ++begins_[source + 1];
  std::partial_sum(begins_.begin(), begins_.end(), begins_.begin());
  std::map<std::map<Index, double>, Index> known;
  std::map<Index, double> exits;
  for (std::size_t state = 0; state < size; ++state) {
    exits.clear();
    for (std::size_t at = begins_[state]; at < begins_[state + 1]; ++at) {
      exits[chain_.clocks[at]] += chain_.rates[at];
    }
    if (class_count_ < kMostClasses) class_count_ += known.try_emplace(exits, class_count_).second;
    const auto found = known.find(exits);
    classes_.push_back(found == known.end() ? kMostClasses : found->second);
  }
}

Masses Collocation::advance(const Matrix& slopes, std::span<const Values> hazards,
                            std::span<double> states) const {
  Matrix columns, own;
  Values sums{};
  for (std::size_t row = 0; row < kPoints; ++row) {
    for (std::size_t column = 0; column < kPoints; ++column) {
      sums[row] += columns[column][row] = slopes[row][column];
    }
  }
  Buffer<Matrix> kept;
  kept.resize(class_count_);
  std::vector<bool> is_kept(class_count_);
  Buffer<Values> inflows(states.size(), Values{});
  Masses masses;
  Pacer pacer;
  for (std::size_t state = 0; state < states.size(); ++state) {
    const std::size_t begin = begins_[state], end = begins_[state + 1];
    const bool has_failed = state + 1 == states.size();
    Values values = inflows[state];
    if (has_failed) masses.flux = values;
    if (!states[state] && values == Values{}) continue;
    pacer.step(kPoints);

    const Index kind = classes_[state];
    Matrix& factors = kind < kMostClasses ? kept[kind] : own;
    if (kind == kMostClasses || !is_kept[kind]) {
      Values exits{};
      for (std::size_t at = begin; at < end; ++at) {
        const Values& hazard = hazards[chain_.clocks[at]];
        for (std::size_t k = 0; k < kPoints; ++k) exits[k] += chain_.rates[at] * hazard[k];
      }
      factorize(columns, exits, factors);
      if (kind < kMostClasses) is_kept[kind] = true;
    }
    for (std::size_t k = 0; k < kPoints; ++k) values[k] += sums[k] * states[state];
    solve(factors, values);
    states[state] = values.back() > kNegligible ? values.back() : 0;

    Values& total = has_failed ? masses.failed : begin == end ? masses.safe : masses.live;
    for (std::size_t k = 0; k < kPoints; ++k) total[k] += values[k];
    for (std::size_t at = begin; at < end; ++at) {
      const Values& hazard = hazards[chain_.clocks[at]];
      Values& inflow = inflows[chain_.targets[at]];
      const double rate = chain_.rates[at];
      for (std::size_t k = 0; k < kPoints; ++k) inflow[k] += rate * hazard[k] * values[k];
    }
  }
  return masses;
}

std::array<double, 3> Collocation::limit() const {
  Buffer<double> reached(chain_.start.size(), 0);
  double time = 0, safe = 0;
  for (std::size_t state = 0; state + 1 < reached.size(); ++state) {
    const std::size_t begin = begins_[state], end = begins_[state + 1];
    const double mass = reached[state] + chain_.start[state];
    const double exit =
        std::accumulate(chain_.rates.data() + begin, chain_.rates.data() + end, 0.0);
    exit ? time += mass / exit : safe += mass;
    for (std::size_t at = begin; at < end; ++at) {
      reached[chain_.targets[at]] += mass * (chain_.rates[at] / exit);
    }
  }
  return {time, safe, reached.back() + chain_.start.back()};
}

}  // namespace sysrel::dynamic_trees
