#include "sampling/witnesses.hpp"

#include <map>

namespace sysrel::sampling {
namespace {

class Columns : public Witness {
 public:
  Columns(const std::vector<Mark>& marks, double start)
      : columns(std::ranges::count(marks, true, &Mark::is_observed) * kSplitColumns + 1),
        marks_(marks),
        start_(start),
        segments_(marks.size()) {}

  void lasts(const History& history, std::size_t segment, double weighted_time) override {
    if (history.works()) return;
    segments_[segment].time_down += weighted_time;
    if (history.would_work()) segments_[segment].time_planned += weighted_time;
  }

  void stops(std::size_t segment, bool is_planned, double weight) override {
    (is_planned ? segments_[segment].planned_stops : segments_[segment].failures) += weight;
  }

  void first_fails(std::size_t segment, double time, double weight) override {
    Segment& sums = segments_[segment];
    if (time < 0) {
      failed_at_start_ += weight;
      return;
    }
    sums.first_failures += weight;
    sums.time_failed += weight * (marks_[segment].time - time);
  }

  void reaches(const History& history, std::size_t mark, double weight) override {
    if (history.works()) return;
    (history.is_short() ? segments_[mark].is_short : segments_[mark].is_open) += weight;
  }

  void end_run(std::uint64_t forced_steps) override {
    double has_failed = std::exchange(failed_at_start_, 0), time_failed = 0, time = 0;
    double time_down = 0, failures = 0, time_planned = 0, outages = 0;
    Moments* row = columns.data();
    for (std::size_t mark = 0; mark < marks_.size(); ++mark) {
      const Segment sums = std::exchange(segments_[mark], {});
      time_failed += has_failed * (marks_[mark].time - time) + sums.time_failed;
      has_failed += sums.first_failures;
      if (time >= start_) {
        time_down += sums.time_down;
        failures += sums.failures;
        time_planned += sums.time_planned;
        outages += sums.failures + sums.planned_stops;
      }
      time = marks_[mark].time;
      if (!marks_[mark].is_observed) continue;
      const double is_down = sums.is_open + sums.is_short;
      const double share_down = time > start_ ? time_down / (time - start_) : is_down;
      row[kHasFailed].add(has_failed);
      row[kIsDown].add(is_down);
      row[kIsOpen].add(sums.is_open);
      row[kIsShort].add(sums.is_short);
      row[kShareDown].add(share_down);
      row[kFailures].add(failures);
      row[kOutages].add(outages);
      row[kShareAndOutages].add(share_down + outages);
      row[kSharePlanned].add(time > start_ ? time_planned / (time - start_) : 0);
      row[kShareFailed].add(time > 0 ? time_failed / time : has_failed);
      row[kLateFailures].add(sums.failures);
      row[kLateFirstFailures].add(sums.first_failures);
      row += kSplitColumns;
    }
    row->add(static_cast<double>(forced_steps));
    steps += marks_.size() + columns.size() / 4;
  }

  std::vector<Moments> columns;

 private:
  struct Segment {
    double time_down, time_failed, failures, first_failures, is_open, is_short;
    double time_planned, planned_stops;
  };

  const std::vector<Mark>& marks_;
  double start_, failed_at_start_ = 0;
  std::vector<Segment> segments_;
};

class Counter : public Witness {
 public:
  Counter(const std::vector<Mark>& marks, std::span<const Literal> watched, double start)
      : marks_(marks), watched_(watched), start_(start) {}

  void lasts(const History& history, std::size_t segment, double weighted_time) override {
    if (marks_[segment].time > start_) add(history, weighted_time / (marks_.back().time - start_));
  }
  void stops(std::size_t, bool, double) override {}
  void first_fails(std::size_t, double, double) override {}
  void reaches(const History& history, std::size_t mark, double weight) override {
    if (mark + 1 == marks_.size() && marks_[mark].time == start_) add(history, weight);
  }
  void end_run(std::uint64_t) override {}

  std::map<std::vector<Index>, double> weights;

 private:
  void add(const History& history, double weight) {
    down_.clear();
    for (Index place = 0; place < watched_.size(); ++place) {
      if (!history.holds(watched_[place])) down_.push_back(place);
    }
    weights[down_] += weight;
    steps += 12 + watched_.size() / 8;
  }

  const std::vector<Mark>& marks_;
  std::span<const Literal> watched_;
  double start_;
  std::vector<Index> down_;
};

}  // namespace

Observed observe_split(const Steering& steering, double start, Effort effort) {
  Columns witness(steering.marks, start);
  const auto [runs, steps] = run_splitting(steering, witness, effort);
  return {runs, steps, std::move(witness.columns)};
}

Census take_census(const Steering& steering, std::span<const Literal> watched, double start,
                   Effort effort) {
  Counter witness(steering.marks, watched, start);
  const auto [runs, steps] = run_splitting(steering, witness, effort);
  Census census{runs, steps, {}, {}, {}};
  for (const auto& [down, weight] : witness.weights) {
    census.weights.push_back(weight);
    census.sizes.push_back(static_cast<Index>(down.size()));
    census.down.insert(census.down.end(), down.begin(), down.end());
  }
  return census;
}

}  // namespace sysrel::sampling
