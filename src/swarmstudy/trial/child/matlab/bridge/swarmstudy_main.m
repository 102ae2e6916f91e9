function swarmstudy_main()
% The interpreter's entry point. Connects to Python, and then runs one session after another. A
% session is one run of a user's algorithm, or one trial's calls of a user's function.
% All files in this folder use only syntax that both MATLAB and Octave accept.
mlock();
state.is_octave = exist('OCTAVE_VERSION', 'builtin') > 0;
state.stop = -1.2345678987654321e308;  % STOP in interpreter.py
software = prepare(state.is_octave);
original = struct('folder', pwd(), 'path', path(), 'warnings', warning());
fclose(fopen(fullfile('..', 'started'), 'w'));

state.uses_files = strcmp(getenv('SWARMSTUDY_TRANSPORT'), 'files');
state.answers = -1;
state.requests = -1;
if ~state.uses_files
    state.answers = fopen(getenv('SWARMSTUDY_ANSWERS'), 'r');
    state.requests = fopen(getenv('SWARMSTUDY_REQUESTS'), 'w');
end
swarmstudy_state(state);
swarmstudy_receive(1);
swarmstudy_send(double(software));

while run_session(original)
    swarmstudy_send([state.stop, 0; 0, 1]);  % the notice READY of interpreter.py
end
end

function software = prepare(is_octave)
% Sets the path, and returns a line of name and version for the interpreter and any package.
warnings = warning('off', 'all');  % silences warnings that functions shadow others
if is_octave
    crash_dumps_octave_core(false);
    software = ['Octave ' OCTAVE_VERSION];
    statistics = pkg('list', 'statistics');
    if ~isempty(statistics)
        pkg('load', 'statistics');
        software = sprintf('%s\noctave-statistics %s', software, statistics{1}.version);
    end
else
    software = ['MATLAB R' version('-release')];
    % Remove the user's folders from the path: their code would run without being in a trial's hash.
    folders = strsplit(path(), pathsep());
    is_matlabs = strncmpi(folders, matlabroot(), numel(matlabroot())) | strcmp(folders, '.') ...
                 | strcmp(folders, fileparts(which('version')));
    if ~all(is_matlabs)
        rmpath(folders{~is_matlabs});
    end
end
addpath(fullfile(fileparts(pwd()), 'toolbox'), '-end');
addpath(pwd());
warning(warnings);
if is_octave
    warning('off', 'Octave:function-name-clash');
    warning('off', 'Octave:shadowed-function');
end
end

function is_reset = run_session(original)
% Receives a job from Python and runs it. Returns whether the interpreter was then fully reset.
job = swarmstudy_read();
state = swarmstudy_state();
state.job = job;
state.is_over = false;
state.calls_since_end = 0;
swarmstudy_state(state);
try
    warnings = warning('off', 'all');
    addpath(job.stand_ins);
    warning(warnings);
    seed_generators(job.seed, state.is_octave);
    cd(job.folder);
    nargin('swarmstudy_entry');  % makes the interpreter parse the user's file
    swarmstudy_send(0);
    first = swarmstudy_receive(job.width);
    if first(1) == state.stop
        swarmstudy_end('stopped');
    elseif strcmp(job.task, 'algorithm')
        swarmstudy_entry(job.arguments{:});
    else
        swarmstudy_serve(job);
    end
    swarmstudy_end('returned');
catch failure
    swarmstudy_end('failed', failure.message, failure.stack);
end
is_reset = ~any(cellfun(@mislocked, job.compiled)) && reset_to(original, state.is_octave);
end

function seed_generators(seed, is_octave)
% Seeds all of the interpreter's random generators.
if is_octave
    % Each distribution has a generator of its own.
    generators = {'rand', 'randn', 'rande', 'randg', 'randp'};
    for k = 1:numel(generators)
        feval(generators{k}, 'state', [floor(seed / 65536); mod(seed, 65536); k]);
    end
else
    rng(seed, 'twister');
end
end

function is_reset = reset_to(original, is_octave)
% Restores the folder, path, variables, open files and warnings, and returns whether the path is as
% it was. staging.py lists the functions whose effects this cannot undo.
cd(original.folder);
warning('off', 'all');
added = setdiff(strsplit(path(), pathsep()), strsplit(original.path, pathsep()));
if ~isempty(added)
    rmpath(added{:});
end
is_reset = strcmp(path(), original.path);
clear_everything();
swarmstudy_fclose('all');
format();
lasterr('');
lastwarn('');
warning('on', 'all');
warning(original.warnings);
if is_octave
    fflush(stdout());
end
end

function clear_everything()
% Removes global and persistent variables, and unloads the user's functions.
evalin('base', 'clear');
clear('all');
end
