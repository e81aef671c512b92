/** What each workspace may import from the others. */
const mayImport = {
  'packages/core': [],
  'packages/protocol': ['packages/core'],
  'packages/audio': ['packages/core'],
  'packages/formats': ['packages/core', 'packages/audio'],
  'packages/jobs': ['packages/core'],
  'apps/server': ['packages'],
  'apps/stage': ['packages'],
  'apps/client': ['packages'],
  'apps/cli': ['packages', 'apps'],
};

/** Folders in layers, lowest first. A folder imports only from layers below its own, types included. */
const layersOf = {
  'packages/core/src': [
    'time',
    'score',
    'effects',
    'language',
    'plan',
    'playout|compute',
    'engine',
    'take|follow',
    'analysis',
  ],
  'apps/server/src': [
    'base',
    'storage',
    'access|audio|documents|jobs',
    'takes',
    'playing',
    'resume',
    'room',
    'threads',
    'rooms',
    'cluster',
    'services',
    'http|sockets',
  ],
  'packages/core/src/engine': ['snapshot', 'outputs', 'schedule', 'sources', 'transport'],
};

const layerRules = Object.entries(layersOf).flatMap(([root, layers]) =>
  layers.flatMap((layer, height) =>
    layer.split('|').map((folder) => ({
      name: `layer-of-${folder}`,
      severity: 'error',
      from: { path: `^${root}/${folder}/` },
      to: { path: `^${root}/`, pathNot: `^${root}/(${[folder, ...layers.slice(0, height)].join('|')})/` },
    })),
  ),
);

module.exports = {
  forbidden: [
    {
      // Files of one folder may name each other's types.
      name: 'no-cycles-between-files',
      severity: 'error',
      from: {},
      to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } },
    },
    ...layerRules,
    { name: 'resolves', severity: 'error', from: {}, to: { couldNotResolve: true } },
    {
      name: 'packages-run-in-browsers',
      severity: 'error',
      from: { path: '^packages/(core|protocol|audio)/', pathNot: '^packages/audio/src/node/' },
      to: { dependencyTypes: ['core'] },
    },
    ...Object.entries(mayImport).map(([workspace, allowed]) => ({
      name: `direction-of-${workspace}`,
      severity: 'error',
      from: { path: `^${workspace}/` },
      to: { path: '^(apps|packages)/', pathNot: `^(${[workspace, ...allowed].join('|')})/` },
    })),
  ],
  options: {
    tsPreCompilationDeps: true,
    doNotFollow: { path: 'node_modules' },
    exclude: { path: '\\.test\\.tsx?$|/testing/' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
