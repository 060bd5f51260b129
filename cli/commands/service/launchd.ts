/** A launchd agent. */

import { homedir, userInfo } from 'node:os';
import { join } from 'node:path';
import { type Job, RESTART_SECONDS, runTool, type Starter, tryTool, xmlText } from './starter.ts';

export function launchd(job: Job): Starter {
  const path = join(homedir(), 'Library', 'LaunchAgents', `${job.name}.plist`);
  const domain = `gui/${userInfo().uid}`;
  const stop = (): void => void tryTool('launchctl', 'bootout', `${domain}/${job.name}`);
  return {
    title: 'launchd',
    files: new Map([[path, propertyList(job)]]),
    // At login launchd loads whatever is in the folder, so the file is all that it takes.
    enable() {},
    disable() {},
    restart() {
      // A job that is loaded keeps the settings that it was loaded with.
      stop();
      runTool('launchctl', 'bootstrap', domain, path);
    },
    stop,
    logoutAdvice: () => 'It ends when you log out. To keep it running, lock the screen instead.',
  };
}

const string = (text: string): string => `<string>${xmlText(text)}</string>`;

const propertyList = ({ name, command, env }: Job): string => `<?xml version="1.0" encoding="UTF-8"?>
<plist version="1.0">
<dict>
  <key>Label</key>${string(name)}
  <key>ProgramArguments</key>
  <array>
${command.map((word) => `    ${string(word)}`).join('\n')}
  </array>
  <key>EnvironmentVariables</key>
  <dict>
${Object.entries(env)
  .map(([key, value]) => `    <key>${key}</key>${string(value)}`)
  .join('\n')}
  </dict>
  <key>RunAtLoad</key><true/>
  <key>KeepAlive</key><dict><key>SuccessfulExit</key><false/></dict>
  <key>ThrottleInterval</key><integer>${RESTART_SECONDS}</integer>
  <!-- Otherwise every program in a session is throttled as background work. -->
  <key>ProcessType</key><string>Interactive</string>
</dict>
</plist>
`;
