// The third screen: the question, with only the settings that it and this problem have.

import { Refusal, call, jobPath, post, server } from "./api.js";
import { busy, el, fill, focus, named } from "./dom.js";
import { complain, field, numberInput, numbersAreSound, reveal, select, textInput } from "./fields.js";
import { randomKey, recall, remember } from "./memory.js";
import { steps, wordsFor } from "./parts.js";
import { failureEditor, fitPlan, isEmpty, planEditor } from "./plan.js";
import { QUESTIONS, answersOf, axesFor, defaultAnswers, fieldsOf, offersProtection, questionsFor, usedBy } from "./questions.js";
import { remarkList } from "./remarks.js";
import { readingOf, sourceOf } from "./sources.js";
import { duration, exact, parseNumber, sentence } from "./words.js";

const TIME_LIMITS = [10, 60, 600, 3600, 8 * 3600];
const MOST_STEPS = 100;

export async function askScreen(view, kind, key) {
  const source = await sourceOf(kind, key);
  const reading = await readingOf(source, view.signal);
  if (!reading.valid) {
    if (kind === "job") throw new Refusal(sentence(reading.errors[0].message));
    view.signal.throwIfAborted();
    return location.replace(`#/check/${source.path}`);
  }
  const stored = `answers/${source.version}`;
  const answers = { ...defaultAnswers(reading), ...(recall(stored) ?? (kind === "job" && (await earlier(key, view.signal)))) };
  if (!questionsFor(reading).includes(answers.question)) [answers.question] = questionsFor(reading);
  fitPlan(answers, reading.choices);
  const { max_time_limit: longest = Infinity } = await server();
  if (Number(answers.time_limit || Infinity) > longest) answers.time_limit = String(longest);

  const [settings, plans, trouble] = [el("div.fields"), el("div"), el("div")];
  let drawn;
  const drawSettings = () => {
    const names = usedBy(answers, reading);
    if (names.join() !== drawn) fill(settings, names.map((name) => setting(name, answers, reading, longest)));
    drawn = names.join();
  };
  const drawPlans = () => fill(plans, planSections(answers, reading));
  const note = ({ target: { name, value } }) => {
    if (name) answers[name] = value;
    remember(stored, answers);
    fill(trouble);
    drawSettings();
    if (name === "question") drawPlans();
    if (name === "vary") form.elements.vary.focus();
  };
  const start = el("button.primary.large", "Start");
  const form = el("form", { novalidate: true, oninput: note },
    questionCards(answers, reading),
    el("section", el("h2", "Settings"), settings),
    plans,
    el("section.finish",
      field("Name", textInput("name", answers.name, { maxlength: 200 }), "To find this job by later."),
      trouble,
      start));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    fill(trouble);
    if (!numbersAreSound(form) || !rangesAreSound(form)) return;
    busy(start, async () => {
      if (opensNothing(answers, reading)) throw new Refusal("Your plan opens no site, so nobody would be served. Tick those that it opens.");
      const options = { signal: view.signal, headers: { "Idempotency-Key": randomKey() } };
      const job = await post("jobs", [...source.fields, ...fieldsOf(answers, reading)], options);
      location.hash = `#/${jobPath(job.id)}`;
    }).catch((error) => view.signal.aborted || explain(error, form, trouble));
  });
  drawSettings();
  drawPlans();
  view.show("Choose the question",
    steps("Question", kind !== "job" && { Check: `#/check/${source.path}` }),
    el("header", el("p.kicker", el("span", named(reading.name), ` · ${reading.size}`)), el("h1", "What do you want to know?")),
    form);
}

async function earlier(id, signal) {
  const [request, job] = await Promise.all([call(jobPath(id, "/request"), { signal }), call(jobPath(id), { signal })]);
  return answersOf(request, job.result?.plan);
}

function questionCards(answers, reading) {
  const cards = questionsFor(reading).map((name) =>
    el("label.card.choice",
      el("input", { type: "radio", name: "question", value: name, checked: name === answers.question }),
      el("b", QUESTIONS.get(name).title),
      el("span", QUESTIONS.get(name).text)));
  return el("fieldset", el("legend.unseen", "Question"), el("div.cards", cards));
}

function setting(name, answers, reading, longest) {
  const amount = (key, label, hint, attributes) => field(label, numberInput(key, answers[key], attributes), hint);
  const own = (value) => (value == null ? "" : ` The problem’s own is ${exact(value)}.`);
  const span = (noun) => el("div.range",
    [["from", `${noun} from`], ["to", "up to"], ["step", "in steps of"]].map(([part, label]) =>
      amount(`${name}_${part}`, part === "from" ? label : [el("span.unseen", `${noun} `), label], "", { required: true })));
  switch (name) {
    case "budget":
      return amount(name, "Budget", ...(offersProtection(reading)
        ? [`The most to spend on protection.${own(reading.budget)}`, { placeholder: exact(reading.budget) || "No limit" }]
        : ["The problem has no protection. Enter how many assets may be hardened.", { placeholder: "None" }]));
    case "attacks":
      return amount(name, "Attacks", ...(reading.threat === "none"
        ? ["The problem has no threat. Enter how many hits to plan for.", { placeholder: "None", required: answers.question === "rank" }]
        : [`How many hits the attacker can afford.${own(reading.attacks)}`, { placeholder: exact(reading.attacks) }]));
    case "target":
      return amount(name, "Target", reading.maximize ? "The least flow that must get through." : "The highest cost that you can accept.", { required: true });
    case "count":
      return amount(name, "Attacks to list", "The worst come first.");
    case "alternatives":
      return amount(name, "Plans to list", "Ask for more than one to see the runners-up.", { placeholder: "1" });
    case "vary":
      return field("What to vary", select(name, axesFor(reading), answers.vary),
        answers.vary === "weight" && "Five plans, from caring only about disruptions to caring only about normal days.");
    case "budgets":
      return span("Budgets");
    case "attack_sizes":
      return span("Attacks");
    case "time_limit": {
      const options = [...new Set([...TIME_LIMITS, Number(answers.time_limit), longest])]
        .filter((seconds) => seconds > 0 && seconds <= longest)
        .sort((one, other) => one - other)
        .map((seconds) => (seconds === Infinity ? ["", "No limit"] : [String(seconds), duration(Math.max(1, seconds))]));
      return field("Time limit", select(name, options, answers.time_limit), "You then get the best answer so far. You can also stop sooner.");
    }
    default:
      return null;
  }
}

function planSections(answers, { choices }) {
  const { question, plan, fail } = answers;
  const editor = QUESTIONS.get(question).plan && planEditor(plan, choices);
  // With nothing opened, there would be nothing to rank or to fail.
  const optional = ["rank", "stress"].includes(question) && !choices.candidates.length;
  return [
    editor && (optional
      ? el("details", { open: !isEmpty(plan) }, el("summary", "Protect something first"), editor)
      : el("section", el("h2", "Your plan"), editor)),
    question === "evaluate" && choices.assets.length > 0 &&
      el("details", { open: fail.length > 0 },
        el("summary", "Pick the failures yourself, in place of the threat"),
        failureEditor(fail, choices)),
  ];
}

function opensNothing({ question, plan }, { system, choices }) {
  return QUESTIONS.get(question).plan && system === "supply" && choices.candidates.length > 0 && !plan.open.length;
}

function rangesAreSound(form) {
  for (const range of form.querySelectorAll(".range")) {
    const inputs = range.querySelectorAll("input");
    const [from, to, step] = [...inputs].map((input) => parseNumber(input.value));
    const [input, fault] =
      to < from ? [inputs[1], `Enter ${exact(from)} or more.`]
      : step === 0 ? [inputs[2], "Enter more than 0."]
      : (to - from) / step > MOST_STEPS ? [inputs[2], `Enter ${exact((to - from) / MOST_STEPS)} or more, for at most ${MOST_STEPS} steps.`]
      : [];
    if (!input) continue;
    complain(input, fault);
    reveal(input);
    return false;
  }
  return true;
}

/** Puts each violation beside its field, and whatever has none above the button. */
function explain(error, form, trouble) {
  const violations = error.details?.violations ?? [];
  const controlOf = ({ option }) => option && form.querySelector(`.field [name="${CSS.escape(option)}"]`);
  const [placed, others] = [violations.filter(controlOf), violations.filter((each) => !controlOf(each))];
  for (const each of placed) complain(controlOf(each), sentence(each.message.replace(/^(is|has) /, "this $&")));
  if (placed.length && !others.length) return reveal(controlOf(placed[0]));
  const callout = el("div.callout.bad", { role: "alert" },
    el("b", "The job was not started."),
    others.length ? remarkList("plain", others) : el("p", wordsFor(error)));
  focus(fill(trouble, callout).firstChild);
}
