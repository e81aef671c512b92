import { randomUUID } from 'node:crypto';
import { quote, validate } from '@attacca/core';
import { type Version, type VersionRequest, versionRequestSchema, versionSchema } from '@attacca/protocol';
import { z } from 'zod';
import { Refusal } from '../../base/refusal.ts';
import type { Services } from '../../services/services.ts';
import { jsonOf, type Route, SCORE } from '../route.ts';
import { editAnswerSchema } from '../schemas.ts';

const listedSchema = versionSchema.extend({ id: z.string() });
const noSuchVersion = (id: string) => new Refusal(404, `no version has the id ${quote(id)}`);

/** Stored before it is listed, so that whatever is listed can be restored. */
async function save(
  { documents, stores }: Services,
  score: string,
  request: VersionRequest,
): Promise<Version> {
  const id = randomUUID().slice(0, 13);
  const { bytes, items } = await documents.snapshot(score);
  await stores.versions.add(score, id, bytes);
  const version = { ...request, saved: new Date().toISOString(), items };
  await documents.setVersion(score, id, version);
  return { id, ...version };
}

async function named({ documents }: Services, score: string, id: string): Promise<Version> {
  const version = (await documents.versions(score)).find((each) => each.id === id);
  if (!version) throw noSuchVersion(id);
  return version;
}

export const versionRoutes: Route[] = [
  {
    method: 'GET',
    url: `${SCORE}/versions`,
    summary: 'List the named versions, newest first',
    needs: 'read',
    answer: z.array(listedSchema),
    handle: ({ params: { id } }, { documents, rooms }) => rooms.use(id, () => documents.versions(id)),
  },
  {
    method: 'POST',
    url: `${SCORE}/versions`,
    summary: 'Save the score as it stands, under a name',
    needs: 'edit',
    body: versionRequestSchema,
    example: { name: 'Dress rehearsal' },
    status: 201,
    answer: listedSchema,
    handle: (request, services) =>
      services.rooms.use(request.params.id, ({ id }) =>
        save(services, id, validate(versionRequestSchema, jsonOf(request), 'the version')),
      ),
  },
  {
    method: 'POST',
    url: `${SCORE}/versions/:version/restore`,
    summary: 'Bring a version back, after saving the score as it stands as another',
    needs: 'edit',
    answer: editAnswerSchema,
    handle: ({ params: { id, version } }, services) =>
      services.rooms.use(id, async () => {
        const { name } = await named(services, id, version);
        const bytes = await services.stores.versions.load(id, version);
        if (!bytes) throw noSuchVersion(version);
        await save(services, id, { name: `Before restoring “${name.slice(0, 200)}”` });
        return services.documents.restore(id, bytes);
      }),
  },
  {
    method: 'DELETE',
    url: `${SCORE}/versions/:version`,
    summary: 'Delete a version',
    needs: 'edit',
    status: 204,
    handle: ({ params: { id, version } }, services) =>
      services.rooms.use(id, async () => {
        await named(services, id, version);
        await services.documents.setVersion(id, version, undefined);
        await services.stores.versions.remove(id, version);
      }),
  },
];
