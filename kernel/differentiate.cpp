// The backward pass: every input's Birnbaum importance at once.
#include <optional>

#include "difference.hpp"
#include "forward.hpp"

namespace sysrel {
namespace {

// The relative error of a solver's long sums of products, with room to spare.
constexpr double kSolverRounding = 2e-14;

template <std::size_t N>
class Backward {
 public:
  Backward(const Circuit& circuit, const Cases& cases)
      : forward(circuit, cases), slopes(circuit.size()), terms(circuit.size()), circuit_(circuit) {}

  // Fills `slopes` and `terms`. If `careful`, slopes that lost digits are computed again.
  SYSREL_INLINE void run(std::size_t column, bool careful) {
    forward.load(column);
    std::ranges::fill(slopes, Lanes<N>::all(0));
    std::ranges::fill(terms, Lanes<N>::all(0));
    std::ranges::fill(doubts, Lanes<N>::all(0));
    for (std::size_t module = 0; module < circuit_.modules.size(); ++module) {
      // A solver remembers the probability that it finds along with the slopes.
      if (!circuit_.modules[module].bdd) within_solver(module);
      forward.run(module, true);
      if (circuit_.modules[module].bdd) within_bdd(circuit_.modules[module], careful);
    }
    // The chain rule, from the root down the tree of modules.
    slopes[index_of(circuit_.root)] = Lanes<N>::all(sign(circuit_.root));
    terms[index_of(circuit_.root)] = Lanes<N>::all(1);
    for (std::size_t module = circuit_.modules.size(); module-- > 0;) {
      const std::size_t outer = circuit_.index_of_module(module);
      for (const Literal argument : circuit_.arguments_of(circuit_.modules[module])) {
        const std::size_t inner = index_of(argument);
        for (std::size_t i = 0; i < N; ++i) {
          const double slope = slopes[inner].at[i];
          terms[inner].at[i] = terms[inner].at[i] * std::abs(slopes[outer].at[i]) +
                               std::abs(slope) * terms[outer].at[i];
          if (!doubts.empty()) {
            const double own = doubts[inner].at[i];
            doubts[inner].at[i] =
                own * std::abs(slopes[outer].at[i]) + (std::abs(slope) + own) * doubts[outer].at[i];
          }
          slopes[inner].at[i] = slope * slopes[outer].at[i] * sign(argument);
        }
      }
    }
  }

  Forward<N> forward;
  // By index in the circuit: the derivative, and the size of what was subtracted to get it.
  Buffer<Lanes<N>> slopes, terms;
  Buffer<Lanes<N>> doubts;  // filled only if the caller gives it the same size

 private:
  static double sign(Literal literal) { return literal & 1 ? -1 : 1; }

  SYSREL_INLINE Subtraction gap(const Branch& branch, std::size_t lane) const {
    const Lanes<N>* table = forward.nodes.data();
    return subtract({table[branch.high].at[lane], table[branch.high ^ 1].at[lane]},
                    {table[branch.low].at[lane], table[branch.low ^ 1].at[lane]});
  }

  SYSREL_INLINE void within_bdd(const Module& module, bool careful) {
    const Bdd& bdd = *module.bdd;
    const std::span<const Literal> arguments = circuit_.arguments_of(module);
    reach_.assign(bdd.nodes.size(), Lanes<N>::all(0));
    reach_[index_of(bdd.root)] = Lanes<N>::all(sign(bdd.root));
    for (std::size_t position = bdd.levels.size(); position-- > 0;) {
      const Level& level = bdd.levels[position];
      const Literal argument = arguments[level.argument];
      const Lanes<N> yes = forward.values[argument], no = forward.values[argument ^ 1];
      const Lanes<N> minus = Lanes<N>::all(-1);
      const Lanes<N> by_high[] = {yes, yes * minus}, by_low[] = {no, no * minus};
      Lanes<N> slope = Lanes<N>::all(0), size = slope;
      for (std::uint32_t node = level.begin; node < level.end; ++node) {
        const Branch branch = bdd.nodes[node];
        const Lanes<N> reach = reach_[node];
        for (std::size_t i = 0; i < N; ++i) {
          const Subtraction difference = gap(branch, i);
          slope.at[i] += reach.at[i] * difference.value;
          size.at[i] += std::abs(reach.at[i]) * difference.terms;
        }
        Lanes<N>&high = reach_[index_of(branch.high)], &low = reach_[index_of(branch.low)];
        high = high + reach * by_high[branch.high & 1];
        low = low + reach * by_low[branch.low & 1];
      }
      slopes[index_of(argument)] = slope;
      terms[index_of(argument)] = size;
      pacer_.step(level.end - level.begin);
    }
    for (std::size_t lane = 0; careful && lane < N; ++lane) recompute(bdd, arguments, lane);
  }

  void recompute(const Bdd& bdd, std::span<const Literal> arguments, std::size_t lane) {
    std::optional<Differences> differences;
    for (const Level& level : bdd.levels) {
      const std::size_t index = index_of(arguments[level.argument]);
      double slope = slopes[index].at[lane];
      const double size = terms[index].at[lane];
      if (!(size > kMostCancellation * std::abs(slope))) continue;
      if (!differences) {
        differences.emplace(bdd, chances(arguments, lane),
                            reinterpret_cast<const double*>(forward.nodes.data()) + lane, N);
      }
      // Skip a node whose terms are small compared with the part of the slope that is accurate.
      const double sure = std::max(0.0, std::abs(slope) - 1e-13 * size);
      const double harmless = kMostCancellation * sure / (level.end - level.begin);
      slope = 0;
      for (std::uint32_t node = level.begin; node < level.end; ++node) {
        const Branch branch = bdd.nodes[node];
        const Subtraction plain = gap(branch, lane);
        const double reach = reach_[node].at[lane];
        const bool is_harmless = std::abs(reach) * plain.terms <= harmless;
        slope +=
            reach * (is_harmless ? plain.value : differences->between(branch.high, branch.low));
      }
      slopes[index].at[lane] = slope;
    }
  }

  void within_solver(std::size_t module) {
    const Solver& solver = *circuit_.modules[module].solver;
    const std::span<const Literal> arguments = circuit_.arguments_of(circuit_.modules[module]);
    for (std::size_t lane = 0; lane < N; ++lane) {
      const Buffer<Subtraction> found = solver.slopes(chances(arguments, lane));
      for (std::size_t i = 0; i < arguments.size(); ++i) {
        const std::size_t index = index_of(arguments[i]);
        slopes[index].at[lane] = found[i].value;
        terms[index].at[lane] = found[i].terms;
        if (!doubts.empty()) doubts[index].at[lane] = kSolverRounding * found[i].terms;
      }
    }
  }

  std::vector<Chance> chances(std::span<const Literal> arguments, std::size_t lane) const {
    std::vector<Chance> result;
    for (const Literal each : arguments) {
      result.push_back({forward.values[each].at[lane], forward.values[each ^ 1].at[lane]});
    }
    return result;
  }

  const Circuit& circuit_;
  Buffer<Lanes<N>> reach_;  // the derivative of the module's probability by each node's
  Pacer pacer_;
};

struct Differentiation {
  const Circuit& circuit;
  const Cases& cases;
  double *table, *doubts;

  template <std::size_t N>
  SYSREL_INLINE void run(std::size_t begin, std::size_t end) const {
    Backward<N> backward(circuit, cases);
    if (doubts) backward.doubts.resize(circuit.size());
    for (std::size_t column = begin; column < end; column += N) {
      backward.run(column, true);
      const std::size_t bytes = sizeof(double) * std::min(N, end - column);
      for (std::size_t input = 0; input < circuit.inputs; ++input) {
        const std::size_t cell = input * cases.columns + column;
        std::memcpy(table + cell, &backward.slopes[input + 1], bytes);
        if (doubts) std::memcpy(doubts + cell, &backward.doubts[input + 1], bytes);
      }
    }
  }
};

struct WeightedSlope {
  const Circuit& circuit;
  const Cases& cases;
  const double* weights;
  double* sums;

  template <std::size_t N>
  SYSREL_INLINE void run(std::size_t begin, std::size_t end) const {
    Backward<N> backward(circuit, cases);
    for (std::size_t column = begin; column < end; column += N) {
      // The careful pass is slow, so it runs only where the whole sum has lost its digits.
      for (const bool careful : {false, true}) {
        backward.run(column, careful);
        Lanes<N> sum = Lanes<N>::all(0), size = sum;
        for (std::size_t input = 0; input < circuit.inputs; ++input) {
          const Lanes<N> weight = backward.forward.read(weights, input, column);
          sum = sum + weight * backward.slopes[input + 1];
          for (std::size_t i = 0; i < N; ++i) {
            size.at[i] += std::abs(weight.at[i]) * backward.terms[input + 1].at[i];
          }
        }
        std::memcpy(sums + column, &sum, sizeof(double) * std::min(N, end - column));
        bool spoilt = false;
        for (std::size_t i = 0; i < N; ++i) {
          spoilt |= size.at[i] > kMostCancellation * std::abs(sum.at[i]);
        }
        if (!spoilt) break;
      }
    }
  }
};

constexpr double kBytesPerNode = 40;

}  // namespace

void differentiate(const Circuit& circuit, const Cases& cases, Path path, double* table,
                   double* doubts) {
  for_all_cases(circuit, cases.columns, path, kBytesPerNode,
                Differentiation{circuit, cases, table, doubts});
}

void weighted_slope(const Circuit& circuit, const Cases& cases, const double* weights, Path path,
                    double* sums) {
  for_all_cases(circuit, cases.columns, path, kBytesPerNode,
                WeightedSlope{circuit, cases, weights, sums});
}

}  // namespace sysrel
