import './welcome.css';
import type { ReactNode } from 'react';
import { COMMANDS, type CommandId } from '../../app/commands';
import { describeTarget } from '../../app/describe-target';
import logo from '../../assets/icon.svg';
import { runCommand } from '../commands/run';
import { act } from '../store/requests';
import { useSession } from '../store/session';
import { Icon } from '../ui/icon';
import { IconButton } from '../ui/icon-button';

const WAYS_IN: [CommandId, string, string][] = [
  ['openProgram', 'Open a program', 'Load it, set breakpoints, then run'],
  ['openCore', 'Open a core dump', 'Or drop it anywhere on this window'],
  ['attach', 'Attach to a process', 'One that runs now, or the next to start'],
  ['connect', 'Connect to a server', 'gdbserver, or any other that is running'],
  ['connectProbe', 'Connect to a probe', 'A Cortex-M, through J-Link, OpenOCD, pyOCD or QEMU'],
];

const DEMOS: typeof WAYS_IN = [
  ['openDemo', 'Try the demo', 'Threads and containers in C++'],
  ['openCoreDemo', 'A core dump', 'See why a program died'],
  ['openTraceDemo', 'Trace and plot', 'A variable over a whole run'],
  ['openFaultDemo', 'A hardfault', 'Firmware and its tasks, on QEMU'],
  ['openMpxDemo', 'MPX bounds', 'A pointer that went too far'],
];

function Cards({ cards, className }: { cards: typeof WAYS_IN; className: string }): ReactNode {
  return (
    <div className={className}>
      {cards.map(([command, title, detail]) => (
        <button key={command} onClick={() => runCommand(command)}>
          <Icon name={COMMANDS[command].icon ?? ''} />
          <strong>{title}</strong> <span className="muted">{detail}</span>
        </button>
      ))}
    </div>
  );
}

function Recent(): ReactNode {
  const recent = useSession((state) => state.recent);
  if (recent.length === 0)
    return (
      <p className="muted">What you debug is listed here, to open again with its breakpoints.</p>
    );
  return (
    <ul>
      {recent.map(({ target }, index) => {
        const { name, detail, icon } = describeTarget(target);
        return (
          <li key={index}>
            <button className="recent" title={detail} onClick={() => act('open', target)}>
              <Icon name={icon} />
              <span className="recent-name clip">{name}</span>{' '}
              <span className="clip muted">{detail}</span>
            </button>
            <IconButton
              icon="close"
              label={`Forget ${name}`}
              onPress={() => act('forgetRecent', index)}
            />
          </li>
        );
      })}
    </ul>
  );
}

export function Welcome(): ReactNode {
  return (
    <section className="welcome" aria-label="Welcome">
      <div className="welcome-page">
        <div className="welcome-title">
          <img src={logo} alt="" width={52} height={52} />
          <div>
            <h1>Faultline</h1>
            <p className="muted">A debugger for C, C++, Rust and firmware</p>
          </div>
        </div>
        <Cards cards={WAYS_IN} className="ways-in" />
        <h2 className="caption">Demos</h2>
        <Cards cards={DEMOS} className="ways-in demos" />
        <h2 className="caption">Recent sessions</h2>
        <Recent />
      </div>
    </section>
  );
}
