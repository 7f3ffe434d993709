#include "sampling/observe.hpp"

#include "sampling/history.hpp"

namespace sysrel::sampling {
namespace {

// The outages of one history.
class Record {
 public:
  Record(bool works, double start) : start_(start), works_(works), has_failed_(!works) {}

  void note(bool works, double now) {
    if (works == works_) return;
    time_down_ = time_down(now);
    since_ = now;
    works_ = works;
    has_failed_ = true;
    failures_ += !works && now >= start_;
  }

  void write(double now, bool is_short, double* row) const {
    row[kHasFailed] = has_failed_;
    row[kIsDown] = !works_;
    row[kIsShort] = is_short;
    row[kShareDown] = now > start_ ? time_down(now) / (now - start_) : !works_;
    row[kFailures] = failures_;
    row[kShareAndFailures] = row[kShareDown] + failures_;
  }

 private:
  double time_down(double now) const {
    return time_down_ + (works_ ? 0 : std::max(0.0, now - std::max(since_, start_)));
  }

  double start_, since_ = 0, time_down_ = 0, failures_ = 0;
  bool works_, has_failed_;
};

}  // namespace

Observed observe_times(const Plant& plant, std::span<const double> times, double start,
                       Effort effort) {
  History history(plant, effort.seed);
  Observed observed{0, 0, std::vector<Moments>(times.size() * kColumns)};
  std::vector<double> values(observed.columns.size());
  Pacer pacer;
  while (observed.runs < effort.runs) {
    history.restart();
    Record record(history.works(), start);
    for (std::size_t point = 0; point < times.size(); ++point) {
      if (point > 0 && plant.phases.size() > 1) {
        history.enter_phase(point, times[point - 1]);
        record.note(history.works(), history.now());
      }
      while (history.next_time() <= times[point]) {
        if (history.steps() > effort.most_steps) return observed;
        history.advance();
        record.note(history.works(), history.now());
      }
      record.write(times[point], history.is_short(), &values[point * kColumns]);
    }
    for (std::size_t each = 0; each < values.size(); ++each) {
      observed.columns[each].add(values[each]);
    }
    observed.steps = history.steps() + ++observed.runs * times.size();
    if (observed.steps > effort.most_steps) break;
    pacer.step(times.size());
  }
  return observed;
}

Observed observe_lives(const Plant& plant, bool in_total, Effort effort) {
  History history(plant, effort.seed);
  Observed observed{0, 0, std::vector<Moments>(2)};
  while (observed.runs < effort.runs && observed.steps <= effort.most_steps) {
    history.restart();
    double life = 0;
    while (in_total || history.works()) {
      if (history.works()) life += history.next_time() - history.now();
      if (history.next_time() == kNever) break;
      if (history.steps() > effort.most_steps) return observed;
      history.advance();
    }
    observed.columns[0].add(life == kNever ? 0 : life);
    observed.columns[1].add(life == kNever);
    ++observed.runs;
    observed.steps = history.steps();
  }
  return observed;
}

}  // namespace sysrel::sampling
