/** Runs a JSONata expression on an event, within a budget and without rounding a number. */
import jsonata from 'jsonata';
import { type BodyValue, bodyValue, type Input } from './body-value';
import { boundedRegExp, Budget, LIMITS } from './budget';
import { boundFunctions, builtin, keepDigitsInFunctions, PRINT } from './builtins';
import { ExactNumber, Numbers } from './exact-number';
import { describeError, type Node, nodesOf } from './compile';
import { MissingFields } from './missing-fields';
import { openBodyInPaths } from './paths';
import { restoreOnlyWhatIsRead } from './read-paths';
import { type Processor, systemProcessor } from './processor';

const ROUNDING_BUILTINS = ['sum', 'power', 'parseInteger', 'number'];
const BUILDING_NODES = new Set<unknown>(['unary', 'binary', 'template', 'function', 'apply']);
const BIG_NUMBER_HELP =
  'Pass it on, compare it with =, use $string(), or round it on purpose with $approximate()';

export interface Expressions {
  /** This and `holds` throw an Error whose message says what went wrong in the expression. */
  evaluate(source: string): Promise<unknown>;
  /** Whether the result is true in JSONata's sense. */
  holds(source: string): Promise<boolean>;
  /** The paths that find nothing in this input, as far as the evaluation gets. */
  missingFields(source: string): Promise<string[]>;
}

let lastSession: Promise<unknown> = Promise.resolve();

/**
 * Lets `work` evaluate several expressions on one parse of the body. Sessions run one after another, so that one
 * parsed body is in memory at a time, and one group's runaway does not use up another's budget.
 */
export function withExpressions<T>(
  input: Input,
  work: (expressions: Expressions) => Promise<T>,
  processor: Processor = systemProcessor,
): Promise<T> {
  const result = lastSession.then(() => {
    const session: Session = { input, numbers: new Numbers() };
    const evaluate = (source: string): Promise<unknown> => run(source, session, new Budget(processor));
    const missingFields = async (source: string): Promise<string[]> => {
      const missing = new MissingFields();
      await run(source, session, new Budget(processor), missing).catch(() => undefined);
      return missing.list();
    };
    return work({ evaluate, missingFields, holds: async (source) => isTruthy(await evaluate(source)) });
  });
  lastSession = result.then(
    () => undefined,
    () => undefined,
  );
  return result;
}

/** @throws Error, whose message says what went wrong in the expression. */
export function evaluate(source: string, input: Input): Promise<unknown> {
  return withExpressions(input, (expressions) => expressions.evaluate(source));
}

async function isTruthy(value: unknown): Promise<boolean> {
  return (await builtin('boolean')).implementation(value) === true;
}

interface Session {
  readonly input: Input;
  readonly numbers: Numbers;
  body?: BodyValue;
}

async function run(
  source: string,
  session: Session,
  budget: Budget,
  missing?: MissingFields,
): Promise<unknown> {
  const { input, numbers } = session;
  const body = (): BodyValue => (session.body ??= bodyValue(input, numbers));
  let nodes: Node[] = [];
  try {
    const expression = jsonata(source, {
      stack: LIMITS.depth,
      sequence: LIMITS.sequence,
      RegexEngine: boundedRegExp(budget),
    });
    nodes = nodesOf(expression.ast());
    missing?.watch(nodes);
    keepDigitsInSyntax(nodes, source, numbers);
    if (nodes.some(({ type, value }) => type === 'name' && value === 'body')) {
      await openBodyInPaths(expression, nodes, body());
      restoreOnlyWhatIsRead(expression, nodes, body());
    }
    await keepDigitsInFunctions(expression, numbers);
    await boundFunctions(expression, budget);
    watchSteps(expression, budget, missing);
    const { headers: header, query, path, status } = input;
    const root = {
      get body() {
        return body().value();
      },
      header,
      ...(status === undefined ? { query, path } : { status }),
    };
    return await expression.evaluate(root);
  } catch (error) {
    throw new Error(explain(error), { cause: error });
  } finally {
    budget.close();
    // Grouping an empty array makes JSONata add an element to it, which the next expression must not see.
    if (nodes.some((node) => 'group' in node)) delete session.body;
  }
}

/** The parser has rounded long literals already, and `&` and templates print without calling $string. */
function keepDigitsInSyntax(nodes: readonly Node[], source: string, numbers: Numbers): void {
  const printed = (operand: unknown): Node => ({
    type: 'function',
    procedure: { type: 'variable', value: PRINT },
    arguments: [operand],
  });
  for (const node of nodes) {
    if (node.type === 'number') {
      const [digits = ''] =
        /\d+(?:\.\d+)?(?:e[+-]?\d+)?$/i.exec(source.slice(0, Number(node.position))) ?? [];
      const isThisLiteral = Number(digits) === Math.abs(Number(node.value));
      if (isThisLiteral) node.value = numbers.read(Number(node.value) < 0 ? `-${digits}` : digits);
    } else if (node.type === 'binary' && node.value === '&') {
      node.lhs = printed(node.lhs);
      node.rhs = printed(node.rhs);
    } else if (node.type === 'template') {
      for (const part of node.parts as (string | Node)[]) {
        if (typeof part !== 'string') part.expression = printed(part.expression);
      }
    }
  }
}

function watchSteps(expression: jsonata.Expression, budget: Budget, missing?: MissingFields): void {
  let mayRound = false;
  const approximate = (value: unknown): unknown => {
    mayRound = true;
    return value instanceof ExactNumber ? Number(value.digits) : value;
  };
  expression.registerFunction('approximate', approximate, '<(no)-:n>');
  const afterStep = (node: Node, _input: unknown, _environment: unknown, result: unknown): unknown => {
    missing?.note(node, result);
    if (isBuilt(node, result)) budget.weigh(result);
    const isTooLarge = typeof result === 'number' && Math.abs(result) > Number.MAX_SAFE_INTEGER;
    if (isTooLarge && !mayRound && isArithmetic(node)) {
      throw new Error('a calculation went beyond 2^53, where digits are lost. $approximate() allows that');
    }
    return budget.step();
  };
  expression.assign(Symbol.for('jsonata.__evaluate_exit') as unknown as string, afterStep);
}

/** Any other result was part of the event, or has been weighed already. Weighing a body costs as much as parsing it. */
function isBuilt(node: Node, result: unknown): boolean {
  const isSequence = Array.isArray(result) && result.length > 1 && 'sequence' in result;
  return isSequence || BUILDING_NODES.has(node.type) || node.group !== undefined;
}

function isArithmetic({ type, value, procedure }: Node): boolean {
  if (type === 'binary') return ['+', '-', '*', '/'].includes(String(value));
  return type === 'function' && ROUNDING_BUILTINS.includes(String((procedure as Node).value));
}

function explain(error: unknown): string {
  const { value, code, name } = error as { value?: unknown; code?: string; name?: string };
  const exact = [value].flat().find((each) => each instanceof ExactNumber);
  if (exact) return `${exact.digits.slice(0, 60)} has too many digits to calculate with. ${BIG_NUMBER_HELP}`;
  const overflowed = name === 'RangeError' && describeError(error).includes('call stack');
  return code === 'D1011' || overflowed ? 'it, or the body, is nested too deeply' : describeError(error);
}
