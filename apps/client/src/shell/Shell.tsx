import { useEffect, useState } from 'react';
import { addSounds, isSoundFile } from '../audio/sounds.ts';
import { COMMANDS } from '../commands/commands.ts';
import { listenToKeyboard } from '../commands/keyboard.ts';
import { Palette } from '../commands/Palette.tsx';
import { DropZone } from '../library/DropZone.tsx';
import { Imports } from '../library/Imports.tsx';
import { importFiles } from '../library/importing.ts';
import { panelCommands } from '../panels/panel-commands.ts';
import { Side } from '../panels/Side.tsx';
import { SERVER } from '../session/address.ts';
import { ApiError, scorePath } from '../session/api.ts';
import { useEditor } from '../session/editor.ts';
import { useCell } from '../state/cell.ts';
import { Timeline } from '../timeline/Timeline.tsx';
import { TransportBar } from '../transport/TransportBar.tsx';
import { Message } from './Message.tsx';
import { SignIn } from './SignIn.tsx';
import { TitleBar } from './TitleBar.tsx';

const ALL_COMMANDS = { ...COMMANDS, ...panelCommands };

/** A browser is not told why a socket was refused, so this asks by HTTP whenever the link is down. */
function useRefusal(): ApiError | undefined {
  const { api, id, room, shared } = useEditor();
  const [refusal, setRefusal] = useState<ApiError>();
  useEffect(() => {
    let askedAt = -Infinity;
    return room.client.on('disconnected', ({ final }) => {
      if (final || performance.now() - askedAt < 3000) return;
      askedAt = performance.now();
      api.fetch('GET', scorePath(id, '/transport')).catch((error) => {
        if (!(error instanceof ApiError) || ![400, 401, 403, 404, 500].includes(error.status)) return;
        setRefusal(error);
        room.client.close();
        shared.provider.disconnect();
      });
    });
  }, [api, id, room, shared]);
  return refusal;
}

function Workspace() {
  const editor = useEditor();
  const paletteOpen = useCell(editor.paletteOpen);
  useEffect(() => listenToKeyboard(editor, ALL_COMMANDS), [editor]);
  return (
    <div className="shell">
      <header>
        <TitleBar />
        <TransportBar />
      </header>
      <Timeline />
      <Side />
      {paletteOpen && <Palette commands={ALL_COMMANDS} />}
      <Imports />
      <DropZone
        text="Drop a sound to add it, or a score to import it"
        onFiles={(files) =>
          Promise.all([
            addSounds(editor, files.filter(isSoundFile)),
            importFiles(
              editor.api,
              files.filter((file) => !isSoundFile(file)),
            ),
          ])
        }
      />
    </div>
  );
}

export function Shell() {
  const loaded = useCell(useEditor().shared.loaded);
  const refusal = useRefusal();
  if (refusal?.status === 401 || refusal?.status === 403) return <SignIn refusal={refusal.message} />;
  if (refusal) {
    return (
      <Message title="This score cannot be opened">
        <p>The server says: {refusal.message}.</p>
        <a className="button primary" href={SERVER}>
          See all scores
        </a>
      </Message>
    );
  }
  return loaded ? <Workspace /> : <Message title="Opening the score…" />;
}
