#include "sampling/splitting.hpp"

#include <deque>

namespace sysrel::sampling {
namespace {

// A part's true hazard is looked up this many times as often as its typical one calls for a branch.
constexpr double kLookups = 1.5;
// How often an event is also followed with its changeover failing.
constexpr double kDoomed = 0.25;
constexpr double kMostBranches = 1e7;
constexpr std::size_t kDeepest = 400;

struct GivenUp {};

struct Branching {
  double time, density, tag;
  std::size_t segment;
  bool has_failed;
};

// A failure that is forced, or else (with kNone) the history's own next event.
struct Event {
  int part;
  double time, gain;
};

class Splitter {
 public:
  Splitter(const Steering& steering, Witness& witness, Effort effort)
      : steering_(steering),
        witness_(witness),
        most_steps_(effort.most_steps),
        random_(effort.seed ^ 0x5851F42D4C957F2D),
        history_(*steering.plant, effort.seed),
        baselines_(steering.lanes.size()) {
    history_.keep_journal(journal_);
    for (const Lane& lane : steering.lanes) outlooks_.emplace_back(steering.circuit, lane);
    for (const Standby& each : steering.plant->standbys) has_tries_ |= each.switch_success < 1;
  }

  void run() {
    history_.restart();
    journal_.clear();
    announced_ = 0;
    for (Outlook& outlook : outlooks_) {
      for (Index each = 0; each < steering_.plant->gates.arity; ++each) outlook.touch(each);
    }
    weight_ = 1;
    for (const auto& [part, if_dead, if_alive] : steering_.biased) {
      weight_ *= history_.holds(literal_of(1 + part)) ? if_alive : if_dead;
    }
    for (std::size_t lane = 0; lane < outlooks_.size(); ++lane) {
      baselines_[lane] = outlooks_[lane].risk(history_);
    }
    if (!history_.works()) witness_.first_fails(0, -1, weight_);
    forced_steps_ = 0;
    follow({0, 1, 0, 0, !history_.works()}, 0);
    witness_.end_run(forced_steps_);
  }

  std::uint64_t steps() const {
    std::uint64_t steps = history_.steps() + steps_ + witness_.steps;
    for (const Outlook& each : outlooks_) steps += each.steps();
    return steps;
  }

 private:
  struct Saved {
    History::Snapshot history;
    std::size_t journal_size;
  };
  struct Frame {
    Saved snapshot, before_try;
    std::vector<Event> forced;
  };

  // Follows a branch to its end. The depth is that of branches from branches, not of the model.
  void follow(Branching branch, std::size_t depth) {
    if (depth == kDeepest) throw GivenUp{};
    if (depth == frames_.size()) frames_.emplace_back();
    Frame& frame = frames_[depth];
    while (survives(branch)) {
      if (depth == 0) journal_.resize(announced_ = 0);
      pacer_.step(16);
      if ((++sojourns_ & 63) == 0 && steps() > most_steps_) throw GivenUp{};
      const Mark& mark = steering_.marks[branch.segment];
      const double until = std::min(history_.next_time(), mark.time);
      const bool is_event = history_.next_time() <= mark.time;
      const double own_gain = choose_forced(branch, until, is_event, frame.forced);
      if (!frame.forced.empty()) branch_off(branch, depth);
      witness_.lasts(history_, branch.segment, (until - branch.time) * weight_ / branch.density);
      branch.time = until;
      if (is_event) {
        branch.density += own_gain;
        take(branch, {kNone, until, 0}, depth);
        continue;
      }
      if (mark.is_observed) witness_.reaches(history_, branch.segment, weight_ / branch.density);
      if (++branch.segment == steering_.marks.size()) return;
      if (mark.ends_phase) {
        const auto before = std::span(steering_.marks).first(branch.segment);
        const auto phase = std::ranges::count(before, true, &Mark::ends_phase);
        const bool worked = history_.works();
        history_.enter_phase(phase, until);
        note_change(branch, worked);
      }
    }
  }

  void save(Saved& saved) {
    history_.save(saved.history);
    saved.journal_size = journal_.size();
  }

  void restore(const Saved& saved) {
    history_.restore(saved.history);
    announced_ = std::min(announced_, saved.journal_size);
    announce_changes();
    journal_.resize(announced_ = saved.journal_size);
  }

  void announce_changes() {
    for (; announced_ < journal_.size(); ++announced_) {
      for (Outlook& outlook : outlooks_) outlook.touch(journal_[announced_]);
    }
  }

  // Lowers the density to what the risk now deserves, and says whether the tag is still under it.
  bool survives(Branching& branch) {
    const auto& scales = steering_.marks[branch.segment].scales;
    announce_changes();
    double deserved = 1;
    for (std::size_t lane = 0; lane < scales.size(); ++lane) {
      if (scales[lane] == 0) continue;
      const double excess = outlooks_[lane].risk(history_) - baselines_[lane];
      deserved += weight_ * scales[lane] * std::max(0.0, excess);
    }
    steps_ += 3;
    branch.density = std::min(branch.density, deserved);
    return branch.tag < branch.density;
  }

  // Draws the failures to force before `until`. Gives the gain in density from the next event.
  double choose_forced(const Branching& branch, double until, bool is_event,
                       std::vector<Event>& forced) {
    forced.clear();
    const auto& scales = steering_.marks[branch.segment].scales;
    for (std::size_t lane = 0; lane < scales.size(); ++lane) {
      if (scales[lane] == 0) continue;
      // Parts are picked by their typical hazards, at even steps. Their true ones then say how
      // many branches each pick makes.
      const double span = (until - branch.time) * kLookups;
      const double picks = weight_ * scales[lane] * outlooks_[lane].flux() * span / branch.density;
      if (picks > kMostBranches) throw GivenUp{};
      for (double pick = random_.uniform(); pick < picks; ++pick) {
        const int part = outlooks_[lane].part_at(pick / picks);
        if (part == kNone) continue;
        const double low = history_.hazard_by(part, branch.time);
        const double more = history_.hazard_by(part, until) - low;
        const double count = more / (steering_.lanes[lane].rates[part] * span) + random_.uniform();
        if (count + forced.size() > kMostBranches) throw GivenUp{};
        for (double made = 1; made <= count; ++made) {
          const double time = history_.time_at(part, low + more * random_.uniform());
          forced.push_back({part, std::clamp(time, branch.time, until), 0});
        }
        steps_ += 5;
      }
    }
    for (Event& each : forced) each.gain = gain(each.part, scales);
    steps_ += 4 * forced.size();
    const int part = is_event ? history_.next_to_fail() : kNone;
    return part == kNone ? 0 : gain(part, scales);
  }

  // What a part's failure would add to the density.
  double gain(Index part, const std::vector<double>& scales) {
    double total = 0;
    for (std::size_t lane = 0; lane < scales.size(); ++lane) {
      if (scales[lane] != 0) total += scales[lane] * outlooks_[lane].gain(part);
    }
    return weight_ * total;
  }

  void branch_off(const Branching& parent, std::size_t depth) {
    Frame& frame = frames_[depth];
    const std::uint64_t before = depth ? 0 : steps();
    save(frame.snapshot);
    for (const Event& event : frame.forced) {
      Branching child = parent;
      child.time = event.time;
      child.density += event.gain;
      child.tag = parent.density + event.gain * random_.uniform();
      take(child, event, depth);
      follow(child, depth + 1);
      restore(frame.snapshot);
    }
    if (depth == 0) forced_steps_ += steps() - before;
  }

  // Lets an event happen. A changeover that seldom fails is also made to fail, in a new branch.
  void take(Branching& branch, const Event& event, std::size_t depth) {
    const bool worked = history_.works();
    const auto happen = [&](bool is_doomed) {
      history_.watch_first_try(is_doomed);
      if (event.part == kNone) {
        history_.advance();
      } else {
        history_.force_failure(event.part, event.time);
      }
      const double chance = history_.chance_of_failed_try();
      return chance > 0 ? branch.density * kDoomed / chance : 0;
    };
    const bool is_split = has_tries_ && branch.density > 1;
    if (is_split && random_.chance(kDoomed)) {
      Saved& snapshot = frames_[depth].before_try;
      save(snapshot);
      if (const double gain = happen(true); gain > 0) {
        Branching child = branch;
        child.density += gain;
        child.tag = branch.density + gain * random_.uniform();
        note_change(child, worked);
        follow(child, depth + 1);
      }
      restore(snapshot);
    }
    const double gain = happen(false);
    if (is_split) branch.density += gain;
    note_change(branch, worked);
  }

  void note_change(Branching& branch, bool worked) {
    if (history_.works()) return;
    const double weight = weight_ / branch.density;
    if (worked) witness_.stops(branch.segment, history_.is_planned(), weight);
    const bool has_failed = (worked && !history_.is_planned()) || !history_.would_work();
    if (has_failed && !std::exchange(branch.has_failed, true)) {
      witness_.first_fails(branch.segment, branch.time, weight);
    }
  }

  const Steering& steering_;
  Witness& witness_;
  std::uint64_t most_steps_;
  Random random_;
  History history_;
  std::vector<Outlook> outlooks_;
  std::vector<double> baselines_;  // each lane's risk at the start of the run
  std::vector<Index> journal_;     // the arguments that changed since the root last branched
  std::size_t announced_ = 0;      // how many of those the outlooks have been told of
  std::deque<Frame> frames_;
  bool has_tries_ = false;
  double weight_ = 1;  // of the whole run
  std::uint64_t steps_ = 0, forced_steps_ = 0, sojourns_ = 0;
  Pacer pacer_;
};

}  // namespace

Spent run_splitting(const Steering& steering, Witness& witness, Effort effort) {
  Splitter splitter(steering, witness, effort);
  Spent spent{0, 0};
  try {
    while (spent.runs < effort.runs && spent.steps <= effort.most_steps) {
      splitter.run();
      spent = {spent.runs + 1, splitter.steps()};
    }
  } catch (const GivenUp&) {
    // The unfinished run is dropped, and the caller sees that there are too few.
  }
  return spent;
}

}  // namespace sysrel::sampling
