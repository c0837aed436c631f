import { shortName } from '../../app/names';

const LONGEST_PARAMETERS = 32;

/** As `shortName`, and it folds a long list of parameters too. */
export function shortSignature(name: string): string {
  return shortName(name)
    .replaceAll('[abi:cxx11]', '')
    .replace(/\((?:[^()]|\([^()]*\))*\)/g, (list) =>
      list.length > LONGEST_PARAMETERS ? '(…)' : list,
    );
}
