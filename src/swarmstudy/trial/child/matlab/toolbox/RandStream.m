function stream = RandStream(varargin)
% Enough for code that makes or gets a stream only to seed it. Nothing can be drawn from it.
stream = struct('getGlobalStream', @() 'a RandStream', 'getDefaultStream', @() 'a RandStream', ...
                'Seed', 0);
end
