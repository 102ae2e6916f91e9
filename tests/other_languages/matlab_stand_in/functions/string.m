classdef string
    % Text that is no array of characters, as "text" is in MATLAB.
    properties
        characters
    end
    methods
        function self = string(characters)
            self.characters = characters;
        end
        function answer = isstring(~)
            answer = true;
        end
        function cells = cellstr(self)
            cells = {self.characters};
        end
    end
end
