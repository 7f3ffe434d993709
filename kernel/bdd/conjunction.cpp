#include "bdd/conjunction.hpp"

namespace sysrel::bdd {
namespace {

constexpr Edge kReference = Edge{1} << 63;
constexpr std::size_t kLookAhead = 12;
constexpr std::size_t kLongestKeptList = 1 << 12;

}  // namespace

void Conjunction::ask(Edge first, Edge second, std::size_t answer) {
  if (const std::optional<Edge> result = evident_conjunction(first, second)) {
    answers_[answer] = *result;
  } else {
    const Edge upper = std::max(first, second), lower = std::min(first, second);
    Buffer<Request>& list = waiting_[level_of(upper)];
    if (list.empty()) {
      busy_levels_.push(level_of(upper));
      if (!spare_lists_.empty()) {
        list = std::move(spare_lists_.back());
        spare_lists_.pop_back();
      }
    }
    list.push_back({{upper, lower}, answer});
  }
}

void Conjunction::start(Edge first, Edge second) {
  answers_.resize(1);
  stretches_.clear();
  ask(first, second, 0);
}

void Conjunction::expand(std::uint32_t level) {
  Buffer<Request> requests = std::move(waiting_[level]);
  const std::size_t begin = answers_.size();
  const PairTable& nodes = store_.level(level);
  distinct_.clear();
  distinct_.make_room(requests.size());
  for (std::size_t i = 0; i < requests.size(); ++i) {
    if (i + kLookAhead < requests.size()) distinct_.expect(requests[i + kLookAhead].operands);
    const std::size_t place = distinct_.find_or_add(requests[i].operands);
    answers_[requests[i].answer] = kReference | (begin + 2 * place);
    pacer_.step();
  }
  if (requests.capacity() <= kLongestKeptList) {
    requests.clear();
    spare_lists_.push_back(std::move(requests));
  }

  answers_.resize(begin + 2 * distinct_.size());
  stretches_.push_back({level, begin, answers_.size()});
  for (std::size_t i = 0; i < distinct_.size(); ++i) {
    if (i + kLookAhead < distinct_.size()) {
      const Node& later = distinct_[i + kLookAhead];
      prefetch(&nodes[place_of(later.high)]);
      if (level_of(later.low) == level) prefetch(&nodes[place_of(later.low)]);
    }
    const Node upper = store_.branches(distinct_[i].high, level);
    const Node lower = store_.branches(distinct_[i].low, level);
    ask(upper.high, lower.high, begin + 2 * i);
    ask(upper.low, lower.low, begin + 2 * i + 1);
    pacer_.step();
  }
}

Edge Conjunction::resolved(Edge answer) const {
  return answer & kReference ? answers_[answer ^ kReference] : answer;
}

void Conjunction::reduce(const Stretch& stretch) {
  for (std::size_t at = stretch.begin; at < stretch.end; ++at)
    answers_[at] = resolved(answers_[at]);
  PairTable& nodes = store_.level(stretch.level);
  const std::size_t before = nodes.size();
  nodes.make_room((stretch.end - stretch.begin) / 2);
  const auto normal = [&](std::size_t at) -> Node {
    return {answers_[at] & ~Edge{1}, answers_[at + 1] ^ (answers_[at] & 1)};
  };
  for (std::size_t at = stretch.begin; at < stretch.end; at += 2) {
    if (at + 2 * kLookAhead < stretch.end) nodes.expect(normal(at + 2 * kLookAhead));
    if (answers_[at] != answers_[at + 1]) {
      answers_[at] = edge_to(stretch.level, nodes.find_or_add(normal(at))) | (answers_[at] & 1);
    }
    pacer_.step();
  }
  added_ += nodes.size() - before;
}

std::optional<Edge> Conjunction::resume(std::uint64_t& work, std::uint64_t limit) {
  while (!busy_levels_.empty()) {
    if (work > limit) return std::nullopt;
    const std::uint32_t level = busy_levels_.top();
    busy_levels_.pop();
    expand(level);
    work += distinct_.size();
  }
  for (std::size_t i = stretches_.size(); i-- > 0;) reduce(stretches_[i]);
  return resolved(answers_[0]);
}

}  // namespace sysrel::bdd
