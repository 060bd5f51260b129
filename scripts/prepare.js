/** Builds dist/ when npm installs or packs this checkout. From git, npm may not have installed the tools. */

import { ensureBuild, INSTALLING } from './project.js';

if (!process.env[INSTALLING]) ensureBuild();
