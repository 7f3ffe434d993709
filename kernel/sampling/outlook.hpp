// A guess at how likely the system is to fail soon, kept up to date as a history changes.
#pragma once

#include "circuit.hpp"
#include "sampling/history.hpp"

namespace sysrel::sampling {

// The guess for one span of time. The circuit's first inputs are the plant's arguments.
struct Lane {
  std::vector<double> chances;  // that each input turns false within the span
  std::vector<Index> counted;   // the arguments that, once false, stay so for about as long
  std::vector<double> rates;    // each part's typical hazard, or 0 if its failure is never forced
};

// The same function, with each long series or parallel module as a tree of short ones. A change of
// one input then reaches few nodes.
Circuit balanced(const Circuit& circuit);

class Outlook {
 public:
  Outlook(const Circuit& circuit, const Lane& lane);

  // Tells it that an argument may have changed.
  void touch(Index argument) {
    if (!std::exchange(is_touched_[argument], true)) touched_.push_back(argument);
  }
  // The probability that the circuit is false, given the counted arguments that are.
  double risk(const History& history);

  // The rest hold after `risk`. A part's gain is what its failure would add to the risk.
  // The sum of each part's gain times its rate.
  double flux();
  // After `flux`: the part in whose share of that sum a place from 0 to 1 lies, or kNone.
  int part_at(double place);
  double gain(Index part);

  std::uint64_t steps() const { return work_ / 3; }

 private:
  struct Node {
    Chance chance{1, 0};
    double slope = 0;  // of its user's probability by its own, without the sign
    double flux = 0;
    int user = kNone;  // the index of the module that reads it
    bool is_stale = false, has_slopes = false;
  };

  const Module& module_at(Index node) const { return circuit_.modules[node - 1 - circuit_.inputs]; }
  Chance chance_of(Literal literal) const;
  void set(Index input, bool is_down);
  void evaluate(Index node);
  void differentiate(Index node);

  const Circuit& circuit_;
  const Lane& lane_;
  std::vector<Node> nodes_;                         // the circuit's constant, inputs and modules
  std::vector<std::uint8_t> is_touched_, is_down_;  // one that is not counted is always touched
  std::vector<Index> touched_, stale_, without_slopes_;
  std::vector<std::size_t> first_branch_;
  std::vector<Chance> branches_;  // at the nodes of every module's BDD
  std::vector<double> reach_;
  std::uint64_t work_ = 0;
};

}  // namespace sysrel::sampling
