import fc from 'fast-check';

fc.configureGlobal({ seed: Number(process.env.FAULTLINE_SEED ?? 1) });
