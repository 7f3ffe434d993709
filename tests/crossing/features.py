"""A small model for each feature. Where it has numbers, `lam` is an uncertain parameter."""

from dataclasses import dataclass, field

import yaml

TIME = 1000
PROOF_TESTS = 250, 400, 650, 800
LOW, USUAL, HIGH = 2e-4, 4e-4, 6e-4


@dataclass(frozen=True)
class Feature:
    """`text` is what the reference reads, and sysrel too unless the feature is another `file`.

    Where the independent events are not the blocks, `events` maps each one's name in answers to
    an expression or to a rate, and `logic` is the structure over them as e0, e1 and so on.
    `short_logic` says likewise when shorted events make a path.
    """

    name: str
    text: str
    file: tuple[str, str] | None = None
    options: tuple[str, ...] = ()
    events: dict[str, str | float] = field(default_factory=dict)
    logic: str = ""
    short_logic: str = ""

    @property
    def model(self):
        lam = {"uncertainty": {"law": "uniform", "low": LOW, "high": HIGH}}
        return {"mission_time": TIME, "parameters": {"lam": lam}} | yaml.safe_load(self.text)


FAULT_TREE = """\
<opsa-mef>
<define-fault-tree name="tree">
<define-gate name="top"><or><basic-event name="c"/><gate name="both"/></or></define-gate>
<define-gate name="both"><and><basic-event name="a"/><basic-event name="b"/></and></define-gate>
</define-fault-tree>
<model-data>
<define-parameter name="lam">
<uniform-deviate><float value="2e-4"/><float value="6e-4"/></uniform-deviate>
</define-parameter>
<define-basic-event name="a">{a}</define-basic-event>
<define-basic-event name="b">
<exponential><float value="3e-4"/><system-mission-time/></exponential>
</define-basic-event>
<define-basic-event name="c"><float value="0.02"/></define-basic-event>
</model-data>
</opsa-mef>
"""
EXPONENTIAL = '<exponential><parameter name="lam"/><system-mission-time/></exponential>'
PERIODIC_TEST = (
    '<periodic-test><parameter name="lam"/><float value="400"/><float value="300"/>'
    "<system-mission-time/></periodic-test>"
)
BRIDGE = """
diagrams:
  bridge:
    network: [in -> a -> j -> c -> out, in -> b -> k -> d -> out, j -- e -- k]
    junctions: [j, k]
system: bridge
"""

FEATURES = [
    Feature(
        "Lives, exponential and gamma",
        """
        blocks: {a: {rate: lam}, b: {life: {law: gamma, shape: 2, scale: 900}}, c: {rate: 1e-4}}
        system: (a | b) & c
        """,
    ),
    Feature(
        "Fixed probabilities",
        """
        blocks:
          {a: {unreliability: 500 * lam}, b: {reliability: 0.9}, c: {reliability: 0.7},
           d: {reliability: 0.95}}
        system: atleast(3, a, b, c, d)
        """,
    ),
    Feature("Blocks with no data", "{blocks: {a: {}, b: {}, c: {}}, system: (a | b) & c}"),
    Feature(
        "NOT and XOR",
        """
        blocks: {a: {rate: lam}, b: {rate: 2e-3}, c: {rate: 1e-4}, d: {rate: 3e-4}}
        system: xor(a, b) & c | ~d & c
        """,
    ),
    Feature(
        "Open-PSA fault tree",
        """
        blocks: {a: {rate: lam}, b: {rate: 3e-4}, c: {unreliability: 0.02}}
        system: (a | b) & c
        """,
        ("tree.xml", FAULT_TREE.format(a=EXPONENTIAL)),
    ),
    Feature(
        "Open-PSA periodic test",
        """
        blocks:
          a: {rate: lam, proof_test: {interval: 400, first: 300}}
          b: {rate: 3e-4}
          c: {unreliability: 0.02}
        system: (a | b) & c
        """,
        ("tree.xml", FAULT_TREE.format(a=PERIODIC_TEST)),
    ),
    Feature(
        "Network diagram",
        "blocks: {a: {rate: lam}, b: {rate: 3e-4}, c: {rate: 1e-4}, d: {rate: 2e-4}, "
        "e: {rate: 5e-4}}" + BRIDGE,
    ),
    Feature(
        "Graph file",
        "blocks: {a: {rate: 4e-4}, b: {rate: 3e-4}, c: {rate: 1e-4}, d: {rate: 2e-4}, "
        "e: {rate: 5e-4}}" + BRIDGE,
        (
            "links.csv",
            "name,from,to,rate\na,S,J,4e-4\nb,S,K,3e-4\nc,J,T,1e-4\nd,K,T,2e-4\ne,J,K,5e-4\n",
        ),
        ("--terminals", "S,T"),
    ),
    Feature(
        "Parts list",
        "{blocks: {a: {rate: 1e-4}, b: {rate: 5e-5}}, system: a & b}",
        ("parts.csv", "Part,MTBF (h)\na,10000\nb,20000\n"),
    ),
    Feature(
        "Standby, constant rates",
        """
        blocks:
          {a: {rate: lam}, b: {rate: 7e-4, dormant_rate: 1e-4}, s: {rate: 2e-4}, c: {rate: 1e-4}}
        diagrams: {pair: {standby: [a, b], switch: s, switch_success: 0.95}}
        system: pair & c
        """,
        events={"pair": "pair", "c": "c"},
        logic="e0 & e1",
    ),
    Feature(
        "Standby, other laws",
        """
        blocks: {a: {rate: lam}, b: {life: {law: gamma, shape: 2, scale: 400}}, c: {rate: 1e-4}}
        diagrams: {pair: {standby: [a, b]}}
        system: pair & c
        """,
        events={"pair": "pair", "c": "c"},
        logic="e0 & e1",
    ),
    Feature(
        "Standby, a block also used outside",
        """
        blocks: {a: {rate: lam}, b: {rate: 7e-4}, c: {rate: 1e-4}, d: {rate: 9e-4}}
        diagrams: {pair: {standby: [a, b]}}
        system: pair & (a | d) & c
        """,
        events={"dependent(a, b, d)": "pair & (a | d)", "c": "c"},
        logic="e0 & e1",
    ),
    Feature(
        "Load sharing",
        """
        blocks: {a: {rate: lam}, b: {rate: 3e-4}, c: {rate: 1e-4}}
        diagrams: {pair: {load_sharing: [a, b], factors: [2.5]}}
        system: pair & c
        """,
        events={"pair": "pair", "c": "c"},
        logic="e0 & e1",
    ),
    Feature(
        "Three-state elements",
        """
        blocks:
          a: {rate: lam, short_fraction: 0.3}
          b: {rate: 3e-4, short_fraction: 0.6}
          c: {rate: 2e-4, short_fraction: 0.5}
        system: (a | b) & c
        """,
    ),
    Feature(
        "Three-state with common cause",
        """
        blocks:
          a: {rate: lam, short_fraction: 0.3}
          b: {rate: lam, short_fraction: 0.3}
          c: {rate: 2e-4, short_fraction: 0.5}
        common_cause: [{members: [a, b], beta: 0.2}]
        system: (a | b) & c
        """,
        events={"a": "a", "b": "b", "c": "c", "shock(a, b)": 0.2 * USUAL},
        logic="(e0 | e1) & e2 & e3",
        short_logic="(e0 | e1 | e3) & e2",
    ),
    Feature(
        "Common cause",
        """
        blocks:
          {a: {rate: lam}, b: {rate: lam}, c: {rate: 1e-4}}
        common_cause: [{members: [a, b], beta: 0.2}]
        system: (a | b) & c
        """,
        events={"a": 0.8 * USUAL, "b": 0.8 * USUAL, "c": "c", "shock(a, b)": 0.2 * USUAL},
        logic="(e0 | e1) & e2 & e3",
    ),
    Feature(
        "Duty",
        """
        blocks:
          a: {rate: lam, duty: 0.4, off_rate: 1e-4, cycle_rate: 0.1, failure_per_cycle: 1e-3}
          b: {rate: 3e-4}
          c: {rate: 4e-4, duty: 0.25}
        system: (a | b) & c
        """,
    ),
    Feature(
        "Environments",
        """
        blocks: {a: {rate: lam}, b: {rate: 3e-4}, c: {rate: 1e-4}}
        environments: {hot: {factor: 2, blocks: {b: {rate: 9e-4}}}}
        system: (a | b) & c
        """,
        options=("--environment", "hot"),
    ),
    Feature(
        "Phases",
        """
        blocks: {a: {rate: lam}, b: {rate: 3e-4}, c: {rate: 1e-4}}
        environments: {hot: {factor: 2}}
        phases:
          - {name: climb, duration: 200, system: a & b & c, environment: hot}
          - {name: cruise, duration: 700}
        system: (a | b) & c
        """,
    ),
    Feature(
        "Repair",
        """
        blocks: {a: {rate: lam, mttr: 300}, b: {rate: 8e-4, mttr: 500}, c: {rate: 1e-4, mttr: 200}}
        system: (a | b) & c
        """,
    ),
    Feature(
        "Repaired network",
        "blocks: {a: {rate: lam, mttr: 300}, b: {rate: 8e-4, mttr: 500}, "
        "c: {rate: 6e-4, mttr: 400}, d: {rate: 9e-4, mttr: 200}, e: {rate: 5e-4, mttr: 600}}"
        + BRIDGE,
    ),
    Feature(
        "Repair crews",
        """
        blocks: {a: {rate: lam, mttr: 300}, b: {rate: 8e-4, mttr: 500}, c: {rate: 1e-4, mttr: 200}}
        repair_crews: 1
        system: (a | b) & c
        """,
    ),
    Feature(
        "State graph",
        """
        blocks:
          a:
            markov:
              start: ok
              up: [ok, worn]
              transitions: [[ok, worn, 4 * lam], [worn, dead, 2e-3], [dead, ok, 3e-3]]
          b: {rate: 8e-4, mttr: 500}
          c: {rate: 1e-4, mttr: 200}
        system: (a | b) & c
        """,
    ),
    Feature(
        "Proof tests",
        """
        blocks:
          a: {rate: lam, proof_test: {interval: 400, coverage: 0.9}}
          b: {rate: 8e-4, proof_test: {interval: 400, first: 250}}
          c: {rate: 1e-4, mttr: 200}
        system: (a | b) & c
        """,
    ),
    Feature(
        "Design slots",
        """
        blocks: {a: {rate: lam}, b: {rate: 3e-4}}
        design:
          limits: {cost: 3}
          slots: {c: [{name: unit, rate: 1e-4, cost: 1}]}
        system: (a | b) & c
        """,
    ),
]
