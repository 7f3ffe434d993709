// The AND of two BDDs, which with negated edges gives every other gate.
//
// It goes level by level, not depth first: one small table is in use at a time, memory reads can
// be started early, no stack grows with the model, and the work can pause between levels.
#pragma once

#include <optional>
#include <queue>

#include "bdd/store.hpp"

namespace sysrel::bdd {

class Conjunction {
 public:
  explicit Conjunction(Store& store) : store_(store), waiting_(store.height()) {}

  void start(Edge first, Edge second);
  // Goes on until there is a result, or `work` has passed `limit`.
  std::optional<Edge> resume(std::uint64_t& work, std::uint64_t limit);
  // How many nodes all conjunctions so far have added to the store.
  std::size_t added() const { return added_; }

 private:
  struct Request {
    Node operands;
    std::size_t answer;  // where in `answers_` the result belongs
  };
  struct Stretch {
    std::uint32_t level;
    std::size_t begin, end;
  };

  SYSREL_INLINE void ask(Edge first, Edge second, std::size_t answer);
  void expand(std::uint32_t level);
  void reduce(const Stretch& stretch);
  Edge resolved(Edge answer) const;

  Store& store_;
  Buffer<Buffer<Request>> waiting_;
  Buffer<Buffer<Request>> spare_lists_;
  std::priority_queue<std::uint32_t> busy_levels_;
  PairTable distinct_;
  // Two for each distinct request: its high and low result, or a reference to another request.
  Buffer<Edge> answers_;
  Buffer<Stretch> stretches_;
  std::size_t added_ = 0;
  Pacer pacer_;
};

}  // namespace sysrel::bdd
