// The questions in a planner's words, and the form fields that each one sends.

import { exact, number, parseNumber } from "./words.js";

/** Those with `plan` are about a plan that the planner gives. */
export const QUESTIONS = new Map([
  ["solve", { title: "Find the best plan", text: "What to do with the budget, and the worst that can still happen.", short: "Best plan" }],
  ["sweep", { title: "Decide how much to spend", text: "The best plan at each of several budgets or threats.", short: "Range of plans" }],
  ["target", { title: "Reach a target", text: "The least spend that keeps the outcome within your limit.", short: "Least spend" }],
  ["rank", { title: "See what is at stake", text: "The worst attacks, and the assets that matter most.", short: "Worst attacks", plan: true }],
  ["stress", { title: "Run a stress test", text: "What each failure does on its own.", short: "Stress test", plan: true }],
  ["evaluate", { title: "Test my own plan", text: "How it fares under the threat, or under failures that you pick.", short: "Own plan", plan: true }],
  ["compare", { title: "Compare my plan with the best", text: "How much better you could do.", short: "Comparison", plan: true }],
]);

export function offersProtection({ choices }) {
  return choices.levels.length + choices.securable.length > 0;
}

/** Those that the server would answer, less those whose answer would say nothing. */
export function questionsFor(reading) {
  const { questions, options, choices } = reading;
  const hasPlans = offersProtection(reading) || choices.candidates.length > 0;
  const applies = {
    target: options.includes("target") && offersProtection(reading),
    // The attacks that the planner enters make a threat where there is none.
    rank: options.includes("attacks"),
    evaluate: hasPlans || choices.assets.length > 0,
    sweep: axesFor(reading).length > 0,
    compare: hasPlans,
    stress: choices.assets.length > 0,
  };
  return [...QUESTIONS.keys()].filter((name) => applies[name] ?? questions.includes(name));
}

/** What a sweep can vary. */
export function axesFor(reading) {
  const { options, threat, choices } = reading;
  const budget = options.includes("budget") && (offersProtection(reading) || !choices.candidates.length);
  const attacks = options.includes("attacks");
  return [
    budget && ["budget", "The budget"],
    attacks && ["attacks", "The attacks"],
    budget && attacks && ["budget attacks", "Both"],
    threat !== "none" && ["weight", "Normal against disrupted cost"],
  ].filter(Boolean);
}

/** The answers to begin with. Numbers are held as they stand in their fields. */
export function defaultAnswers(reading) {
  const { budget, attacks, choices } = reading;
  const step = budget > 0 ? budget / 2 : Math.max(1, ...choices.levels.map(({ cost }) => cost));
  return {
    question: questionsFor(reading)[0],
    name: reading.name,
    budget: exact(budget),
    attacks: exact(attacks),
    time_limit: "600",
    target: "",
    alternatives: "",
    count: "10",
    vary: axesFor(reading)[0]?.[0] ?? "",
    ...range("budgets", [0, step, 4 * step]),
    ...range("attack_sizes", [1, 2, Math.max(2, Math.ceil(attacks ?? 2))]),
    plan: { open: [], protect: [], secured: [] },
    fail: [],
  };
}

function range(name, values) {
  const [first, second = first + 1] = values;
  return { [`${name}_from`]: exact(first), [`${name}_to`]: exact(values.at(-1)), [`${name}_step`]: exact(second - first) };
}

/** The answers that would ask an earlier request again. `found` is that job's own plan. */
export function answersOf(request, found) {
  const { options = {}, sweep, rank, evaluate } = request;
  const question = [...QUESTIONS.keys()].find((name) => request[name]) ?? (options.target == null ? "solve" : "target");
  const answers = { question, time_limit: String(options.time_limit ?? ""), fail: evaluate?.failed ?? [] };
  for (const [name, value] of Object.entries({ ...options, ...rank })) {
    if (["budget", "attacks", "target", "alternatives", "count"].includes(name)) answers[name] = exact(value);
  }
  const { open = [], protect = [], secured = [] } = request[question]?.plan ?? found ?? {};
  answers.plan = { open, protect, secured };
  const varied = [];
  for (const [axis, name, values] of [["budget", "budgets", sweep?.budgets], ["attacks", "attack_sizes", sweep?.attacks]]) {
    if (!values?.length) continue;
    varied.push(axis);
    Object.assign(answers, range(name, [...new Set(values)].sort((one, other) => one - other)));
  }
  if (varied.length || sweep?.normal_weights.length) answers.vary = varied.join(" ") || "weight";
  return answers;
}

/** The names of the answers that the chosen question uses. */
export function usedBy({ question, vary, fail }, { options }) {
  const varied = question === "sweep" ? vary.split(" ") : [];
  const threatened = question !== "stress" && !(question === "evaluate" && fail.length);
  return [
    question === "sweep" && "vary",
    question === "target" && "target",
    ["solve", "sweep", "compare"].includes(question) && options.includes("budget") && (varied.includes("budget") ? "budgets" : "budget"),
    threatened && options.includes("attacks") && (varied.includes("attacks") ? "attack_sizes" : "attacks"),
    varied.includes("weight") && "normal_weights",
    question === "rank" && "count",
    question === "solve" && options.includes("alternatives") && "alternatives",
    "time_limit",
  ].filter(Boolean);
}

export function fieldsOf(answers, reading) {
  const { question, name, plan, fail } = answers;
  const value = (key) => (answers[key].trim() ? parseNumber(answers[key]) : "");
  const fields = usedBy(answers, reading).filter((key) => key !== "vary").map((key) => {
    if (key === "normal_weights") return [key, "0:1:0.25"];
    if (key in answers) return [key, value(key)];
    return [key, ["from", "to", "step"].map((part) => value(`${key}_${part}`)).join(":")];
  });
  // Labels let the list of jobs say what was asked without fetching each request.
  const labelled = fields.filter(([key, given]) => ["budget", "attacks", "target"].includes(key) && given !== "");
  return [
    ["question", question === "target" ? "solve" : question],
    ["name", name.trim()],
    ...fields,
    ...[["question", question], ...labelled].map((pair) => ["label", pair.join("=")]),
    ...(QUESTIONS.get(question).plan ? [["plan", JSON.stringify(plan)]] : []),
    ...(question === "evaluate" ? fail.map((id) => ["fail", id]) : []),
  ];
}

/** What a job asked, as far as its labels say. */
export function describeQuestion({ labels = {} }) {
  const { question, ...others } = labels;
  if (!QUESTIONS.has(question)) return Object.entries(labels).map((pair) => pair.join(": ")).join(" · ");
  const given = ["target", "budget", "attacks"].filter((name) => Number.isFinite(Number(others[name])));
  return [QUESTIONS.get(question).short, ...given.map((name) => `${name} ${number(Number(others[name]))}`)].join(" · ");
}
