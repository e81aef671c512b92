import { may, positionSchema, ROLES, timedInputSchema } from '@attacca/protocol';
import { z } from 'zod';
import { PROBLEM_TYPE } from '../base/problem-json.ts';
import { PARAMETERS, type Route } from './route.ts';
import { ROUTE_GROUPS } from './routes.ts';
import { editAnswerSchema, itemSchema, problemSchema, refusalSchema, scoreSchema } from './schemas.ts';

const NAMED = {
  Score: scoreSchema,
  Item: itemSchema,
  Input: timedInputSchema,
  Position: positionSchema,
  EditAnswer: editAnswerSchema,
  Problem: problemSchema,
  Refusal: refusalSchema,
};

const INTRODUCTION =
  'Press Authorize and give a token to try a route. The WebSockets /live/{id} (JSON) and /sync/{id} ' +
  '(y-websocket) take the token as ?token=, and are described in docs/api.md.';

const uri = (name: string) => `#/components/schemas/${name}`;

/** `POST /api/v1/scores/:id/items` is `postScoresByIdItems`. */
const operationId = ({ method, url }: Route) =>
  method.toLowerCase() +
  url
    .replace('/api/v1', '')
    .replaceAll(':', 'by/')
    .replace(/\W+(\w)/g, (_all, letter: string) => letter.toUpperCase());

type Registry = ReturnType<typeof z.registry<{ id: string }>>;

function contentOf(registry: Registry, name: string, schema: z.ZodType | string, example?: unknown) {
  if (typeof schema === 'string') return { [schema]: { schema: { type: 'string', format: 'binary' } } };
  if (!registry.has(schema)) registry.add(schema, { id: name });
  return { 'application/json': { schema: { $ref: uri(registry.get(schema)?.id ?? name) }, example } };
}

function operationOf(route: Route, tag: string, registry: Registry) {
  const { url, summary, needs, query = {}, body, example, status = 200, answer } = route;
  const id = operationId(route);
  const roles = Object.keys(ROLES).filter((role) => may(role, needs));
  const parameter = (place: string, name: string, description: string) => ({
    in: place,
    name,
    description,
    required: place === 'path',
    schema: { type: 'string' },
  });
  const inPath = (url.match(/(?<=:)\w+/g) ?? []) as (keyof typeof PARAMETERS)[];
  return {
    operationId: id,
    tags: [tag],
    summary,
    description: `Roles: ${roles.join(', ')}.`,
    parameters: [
      ...inPath.map((name) => parameter('path', name, PARAMETERS[name])),
      ...Object.entries(query).map(([name, description]) => parameter('query', name, description)),
    ],
    requestBody: body && { required: true, content: contentOf(registry, `${id}Body`, body, example) },
    responses: {
      [status]: { description: 'Done', content: answer && contentOf(registry, `${id}Answer`, answer) },
      default: { description: 'Refused', content: { [PROBLEM_TYPE]: { schema: { $ref: uri('Refusal') } } } },
    },
  };
}

/** OpenAPI 3.1, from the table of routes and the schemas that validate. */
export function describeApi(): object {
  const registry: Registry = z.registry();
  for (const [id, schema] of Object.entries(NAMED)) registry.add(schema, { id });
  const paths: Record<string, Record<string, object>> = {};
  for (const [tag, routes] of Object.entries(ROUTE_GROUPS)) {
    for (const route of routes) {
      const path = route.url.replace(/:(\w+)/g, '{$1}');
      paths[path] = { ...paths[path], [route.method.toLowerCase()]: operationOf(route, tag, registry) };
    }
  }
  const { schemas } = z.toJSONSchema(registry, { uri, io: 'input', unrepresentable: 'any' });
  return {
    openapi: '3.1.0',
    info: { title: 'Attacca', version: '1', description: INTRODUCTION },
    servers: [{ url: '.' }],
    security: [{ token: [] }],
    tags: Object.keys(ROUTE_GROUPS).map((name) => ({ name })),
    paths,
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      schemas: Object.fromEntries(
        Object.entries(schemas).map(([name, { $id: _id, $schema: _schema, ...schema }]) => [name, schema]),
      ),
    },
  };
}
