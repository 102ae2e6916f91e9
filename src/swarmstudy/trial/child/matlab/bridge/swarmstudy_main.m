function swarmstudy_main()
% Where the interpreter begins. Everything about the job comes through the pipe, as data.
% All files in this folder keep to what both MATLAB and Octave accept.
pipes.answers = fopen(getenv('SWARMSTUDY_ANSWERS'), 'r');
pipes.requests = fopen(getenv('SWARMSTUDY_REQUESTS'), 'w');
pipes.is_octave = exist('OCTAVE_VERSION', 'builtin') > 0;
swarmstudy_pipes(pipes);
try
    job = swarmstudy_read(pipes.answers);
    pipes = swarmstudy_pipes();
    pipes.copy = job.copy;
    swarmstudy_pipes(pipes);
    releases = prepare(job, pipes.is_octave);
    if ~isempty(job.folder)
        cd(job.folder);
        nargin('swarmstudy_entry');  % parses it
    end
    swarmstudy_send(pipes, double(releases));
    fread(pipes.answers, 1, 'double');
    if strcmp(job.task, 'algorithm')
        swarmstudy_entry(job.arguments{:});
    elseif strcmp(job.task, 'function')
        swarmstudy_serve(pipes, job);
    end
catch failure
    swarmstudy_fail(failure.message, failure.stack);
end
end

function releases = prepare(job, is_octave)
% Returns a line for each piece of software, with its name and version.
warnings = warning('off', 'all');  % of functions that hide others
if is_octave
    crash_dumps_octave_core(false);
    releases = ['Octave ' OCTAVE_VERSION];
    statistics = pkg('list', 'statistics');
    if ~isempty(statistics)
        pkg('load', 'statistics');
        releases = sprintf('%s\noctave-statistics %s', releases, statistics{1}.version);
    end
    addpath(job.toolbox, '-end');
    % Each distribution has a generator of its own.
    generators = {'rand', 'randn', 'rande', 'randg', 'randp'};
    for k = 1:numel(generators)
        feval(generators{k}, 'state', [floor(job.seed / 65536); mod(job.seed, 65536); k]);
    end
else
    releases = ['MATLAB R' version('-release')];
    rng(job.seed, 'twister');
end
addpath(pwd, job.stand_ins);
warning(warnings);
warning('off', 'Octave:function-name-clash');
warning('off', 'Octave:shadowed-function');
end
